#include <string.h>

#include "trimtab_client.h"

enum { ATTEMPTS = 25 };

static void send_request(trimtab_plant* plant, unsigned char kind, const void* payload,
                         unsigned char size) {
  int byte;
  if (size != 0) {
    memcpy(plant->frame.bytes + TRIMTAB_FRAME_DATA, payload, size);
  }
  trimtab_frame_send(&plant->frame, kind, plant->sequence, size);
  while ((byte = trimtab_frame_transmit(&plant->frame)) >= 0) {
    plant->port->put(plant->port->context, (unsigned char)byte);
  }
  /* The answer comes into the same frame. */
  plant->frame.position = 0;
}

/* Returns the size of the answer's payload, or 0 if none comes. */
static int await_answer(trimtab_plant* plant, unsigned char kind) {
  const unsigned char* bytes = plant->frame.bytes;
  int byte;
  while ((byte = plant->port->get(plant->port->context)) >= 0) {
    const int size = trimtab_frame_receive(&plant->frame, (unsigned char)byte);
    if (size > 0 && bytes[TRIMTAB_FRAME_KIND] == (kind | TRIMTAB_ANSWER) &&
        bytes[TRIMTAB_FRAME_SEQUENCE] == plant->sequence) {
      return size;
    }
  }
  return 0;
}

/* The plant knows a request that comes again by its sequence, and takes no second step. Both
   answers end with a step and the outputs, after `head` bytes. */
static int ask(trimtab_plant* plant, unsigned char kind, const void* payload, int size, int head,
               void* outputs) {
  const unsigned char* answer = plant->frame.bytes + TRIMTAB_FRAME_DATA;
  const int output_bytes = plant->size * plant->outputs;
  int answered = 0;
  int attempt;
  if (size > TRIMTAB_FRAME_PAYLOAD || head + 4 + output_bytes > TRIMTAB_FRAME_PAYLOAD) {
    return TRIMTAB_NO_ROOM;
  }

  ++plant->sequence;
  for (attempt = 0; attempt < ATTEMPTS && answered == 0; ++attempt) {
    send_request(plant, kind, payload, (unsigned char)size);
    answered = await_answer(plant, kind);
  }
  if (answered == 0) {
    return TRIMTAB_SILENT;
  }
  if (answer[0] != TRIMTAB_DONE || answered != head + 4 + output_bytes) {
    return answer[0] != TRIMTAB_DONE ? answer[0] : TRIMTAB_MALFORMED;
  }

  plant->step = trimtab_frame_get(answer + head, 4);
  if (output_bytes != 0) {
    memcpy(outputs, answer + head + 4, (size_t)output_bytes);
  }
  return TRIMTAB_DONE;
}

int trimtab_join(trimtab_plant* plant, void* outputs) {
  unsigned char request[8];
  int outcome;
  request[0] = TRIMTAB_FRAME_VERSION;
  request[1] = plant->size;
  trimtab_frame_put(request + 2, 4, plant->hash);
  request[6] = plant->inputs;
  request[7] = plant->outputs;

  outcome = ask(plant, TRIMTAB_JOIN, request, (int)sizeof request, 5, outputs);
  if (outcome == TRIMTAB_DONE) {
    plant->hash = trimtab_frame_get(plant->frame.bytes + TRIMTAB_FRAME_DATA + 1, 4);
  }
  return outcome;
}

int trimtab_exchange(trimtab_plant* plant, const void* inputs, void* outputs) {
  return ask(plant, TRIMTAB_EXCHANGE, inputs, plant->size * plant->inputs, 1, outputs);
}
