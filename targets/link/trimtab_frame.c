/* Byte stuffing and the 32-bit checksum are those of HDLC, as RFC 1662 gives them. */
#include "trimtab_frame.h"

enum { FLAG = 0x7E, ESCAPE = 0x7D, FLIPPED = 0x20, CHECKSUM_SIZE = 4 };

enum { RESTING, OPENING, WITHIN, ESCAPED, TOO_LONG };

/* Bit by bit, since a table would take half the memory of a small chip. */
static unsigned long checksum(const unsigned char* bytes, unsigned char size) {
  unsigned long sum = 0xFFFFFFFFUL;
  for (; size != 0; --size) {
    unsigned char bit;
    sum ^= *bytes++;
    for (bit = 0; bit < 8; ++bit) {
      sum = (sum & 1U) != 0 ? (sum >> 1) ^ 0xEDB88320UL : sum >> 1;
    }
  }
  return sum ^ 0xFFFFFFFFUL;
}

unsigned long trimtab_frame_get(const unsigned char* from, unsigned char size) {
  unsigned long value = 0;
  while (size != 0) {
    value = (value << 8) | from[--size];
  }
  return value;
}

void trimtab_frame_put(unsigned char* to, unsigned char size, unsigned long value) {
  for (; size != 0; --size) {
    *to++ = (unsigned char)(value & 0xFFU);
    value >>= 8;
  }
}

static int close_frame(trimtab_frame* frame) {
  const unsigned char state = frame->state;
  unsigned char size = frame->position;
  frame->position = 0;
  frame->state = RESTING;

  if (state == RESTING) {
    return TRIMTAB_FRAME_INCOMPLETE;
  }
  if (state != WITHIN || size < TRIMTAB_FRAME_DATA + CHECKSUM_SIZE) {
    return TRIMTAB_FRAME_DAMAGED;
  }
  size = (unsigned char)(size - CHECKSUM_SIZE);
  if (checksum(frame->bytes, size) != trimtab_frame_get(frame->bytes + size, CHECKSUM_SIZE)) {
    return TRIMTAB_FRAME_DAMAGED;
  }
  return size - TRIMTAB_FRAME_DATA;
}

int trimtab_frame_receive(trimtab_frame* frame, unsigned char byte) {
  if (byte == FLAG) {
    return close_frame(frame);
  }

  if (frame->position == sizeof frame->bytes) {
    frame->state = TOO_LONG;
  } else if (frame->state == ESCAPED) {
    frame->bytes[frame->position++] = (unsigned char)(byte ^ FLIPPED);
    frame->state = WITHIN;
  } else if (byte == ESCAPE) {
    frame->state = ESCAPED;
  } else {
    frame->bytes[frame->position++] = byte;
    frame->state = WITHIN;
  }
  return TRIMTAB_FRAME_INCOMPLETE;
}

void trimtab_frame_send(trimtab_frame* frame, unsigned char kind, unsigned char sequence,
                        unsigned char size) {
  size = (unsigned char)(size + TRIMTAB_FRAME_DATA);
  frame->bytes[TRIMTAB_FRAME_KIND] = kind;
  frame->bytes[TRIMTAB_FRAME_SEQUENCE] = sequence;
  trimtab_frame_put(frame->bytes + size, CHECKSUM_SIZE, checksum(frame->bytes, size));

  frame->size = (unsigned char)(size + CHECKSUM_SIZE);
  frame->position = 0;
  frame->state = OPENING;
}

int trimtab_frame_transmit(trimtab_frame* frame) {
  unsigned char byte;
  if (frame->state == RESTING) {
    return -1;
  }
  if (frame->state == OPENING || frame->position == frame->size) {
    frame->state = frame->state == OPENING ? WITHIN : RESTING;
    return FLAG;
  }

  byte = frame->bytes[frame->position];
  if (frame->state == ESCAPED) {
    byte ^= FLIPPED;
  } else if (byte == FLAG || byte == ESCAPE) {
    frame->state = ESCAPED;
    return ESCAPE;
  }
  frame->state = WITHIN;
  ++frame->position;
  return byte;
}
