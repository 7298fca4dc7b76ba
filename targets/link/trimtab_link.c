/* The step and the idle loop hand memory to each other through single bytes, which every processor
   reads and writes whole: `mode`, `head`, `tail` and `committed`. */
#include "trimtab_link.h"

#include <string.h>

#ifdef __AVR__
#include <avr/pgmspace.h>
#define COPY_FROM_ROM memcpy_P
#else
#define COPY_FROM_ROM memcpy
#endif

/* Keeps the compiler from moving an access across a handing over. */
#ifdef __GNUC__
#define BARRIER() __asm__ __volatile__("" : : : "memory")
#else
static void do_nothing(void) {}
static void (*volatile const unknown_function)(void) = do_nothing;
#define BARRIER() unknown_function()
#endif

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == 4321
#error "The link sends variables as they lie in memory, and needs the low byte first."
#endif

enum { STEP_SIZE = 4, SAMPLES_HEAD = 1 + STEP_SIZE, MOST_SLOTS = 255 };

void trimtab_link_init(trimtab_link* link, const trimtab_link_entry* table, unsigned short entries,
                       unsigned long hash) {
  memset(link, 0, sizeof *link);
  link->table = table;
  link->entries = entries;
  link->hash = hash;
}

/* For a few bytes this is quicker than a call of memcpy. Returns the end of the copy. */
static unsigned char* copy(unsigned char* to, const unsigned char* from, unsigned char size) {
  for (; size != 0; --size) {
    *to++ = *from++;
  }
  return to;
}

/* What runs with the step. */

void trimtab_link_before_step(trimtab_link* link) {
  const unsigned char* change = link->changes;
  if (!link->committed) {
    return;
  }

  BARRIER();
  while (change != link->changes + link->staged) {
    unsigned char* address;
    const unsigned char size = change[sizeof address];
    memcpy((void*)&address, change, sizeof address);
    change += sizeof address + 1;
    copy(address, change, size);
    change += size;
  }
  link->changed_at = link->step;
  BARRIER();
  link->committed = 0;
}

static unsigned char* take_sample(const trimtab_link* link, unsigned char* to) {
  const trimtab_link_element* signal = link->chosen;
  unsigned char left;
  for (left = link->chosen_count; left != 0; --left, ++signal) {
    to = copy(to, signal->address, signal->size);
  }
  return to;
}

static unsigned char slot_after(const trimtab_link* link, unsigned char slot) {
  return slot + 1U == link->slots ? 0 : (unsigned char)(slot + 1U);
}

/* A slot of the stream's ring holds the number of a step, then its sample. */
static unsigned char* slot_at(trimtab_link* link, unsigned char slot) {
  return link->buffer + (unsigned)slot * ((unsigned)link->sample_size + STEP_SIZE);
}

static void stream(trimtab_link* link) {
  const unsigned char head = link->head;
  const unsigned char next = slot_after(link, head);
  unsigned char* slot;
  if (--link->countdown != 0) {
    return;
  }
  link->countdown = link->decimation;
  if (next == link->tail) {
    link->dropped = link->dropped + 1;
    return;
  }

  slot = slot_at(link, head);
  trimtab_frame_put(slot, STEP_SIZE, link->step);
  take_sample(link, slot + STEP_SIZE);
  BARRIER();
  link->head = next;
}

/* With its sign bit turned over, an integer is in the order of its bytes. So is a float, except
   that two negative ones are the other way round. */
static unsigned char condition_is_met(const trimtab_link* link) {
  const unsigned char* value = link->trigger.address;
  unsigned char position = (unsigned char)(link->trigger.size - 1);
  unsigned char flip = 0x80;
  unsigned char falling = (link->condition & TRIMTAB_LINK_FALLING) != 0;
  if ((link->condition & TRIMTAB_LINK_FLOATING) != 0 &&
      (value[position] & link->level[position] & 0x80) != 0) {
    falling = !falling;
  }

  for (; value[position] == link->level[position]; --position) {
    if (position == 0) {
      return 1;
    }
    flip = 0;
  }
  return ((value[position] ^ flip) < (link->level[position] ^ flip)) == falling;
}

static void watch_trigger(trimtab_link* link) {
  const unsigned char met = condition_is_met(link);
  if (link->before != 0) {
    --link->before;
  } else if ((met && !link->was_met) || (link->condition & TRIMTAB_LINK_AT_ONCE) != 0) {
    link->mode = TRIMTAB_LINK_TRIGGERED;
  }
  link->was_met = met;
}

static void capture(trimtab_link* link) {
  link->next = (unsigned short)(take_sample(link, link->buffer + link->next) - link->buffer);
  if (link->next == link->end) {
    link->next = 0;
  }

  if (link->mode == TRIMTAB_LINK_ARMED) {
    watch_trigger(link);
  }
  if (link->mode == TRIMTAB_LINK_TRIGGERED && --link->remaining == 0) {
    link->last_step = link->step;
    BARRIER();
    link->mode = TRIMTAB_LINK_CAPTURED;
  }
}

void trimtab_link_after_step(trimtab_link* link) {
  const unsigned char mode = link->mode;
  BARRIER();
  if (mode == TRIMTAB_LINK_STREAMING) {
    stream(link);
  } else if (mode == TRIMTAB_LINK_ARMED || mode == TRIMTAB_LINK_TRIGGERED) {
    capture(link);
  }
  link->step = link->step + 1;
}

/* Requests. Each function returns its outcome. */

static unsigned short get_short(const unsigned char* from) {
  return (unsigned short)trimtab_frame_get(from, 2);
}

/* Items count the elements of the whole table. Returns 0 if there is no such item. */
static int locate(const trimtab_link* link, unsigned short item, int must_be_writable,
                  trimtab_link_element* found) {
  unsigned short position;
  for (position = 0; position < link->entries; ++position) {
    trimtab_link_entry entry;
    COPY_FROM_ROM(&entry, link->table + position, sizeof entry);
    if (item < entry.count) {
      found->address = (unsigned char*)entry.address + (size_t)item * entry.size;
      found->size = entry.size;
      return entry.size <= sizeof link->level && (entry.writable || !must_be_writable);
    }
    item = (unsigned short)(item - entry.count);
  }
  return 0;
}

static void set_mode(trimtab_link* link, unsigned char mode) {
  BARRIER();
  link->mode = mode;
  BARRIER();
}

static unsigned char choose(trimtab_link* link, const unsigned char* data, unsigned char size) {
  unsigned char count;
  unsigned total = 0;
  set_mode(link, TRIMTAB_LINK_IDLE);
  link->chosen_count = 0;
  if (size / 2 > TRIMTAB_LINK_SIGNALS) {
    return TRIMTAB_NO_ROOM;
  }

  for (count = 0; count < size / 2; ++count, data += 2) {
    if (!locate(link, get_short(data), 0, link->chosen + count)) {
      return TRIMTAB_MALFORMED;
    }
    total += link->chosen[count].size;
  }
  if (total + SAMPLES_HEAD > TRIMTAB_FRAME_PAYLOAD || total + STEP_SIZE > TRIMTAB_LINK_BUFFER / 2) {
    return TRIMTAB_NO_ROOM;
  }
  link->chosen_count = count;
  link->sample_size = (unsigned char)total;
  return TRIMTAB_DONE;
}

static unsigned char start_stream(trimtab_link* link, const unsigned char* data,
                                  unsigned char size) {
  unsigned slots;
  if (size != 3 || link->chosen_count == 0 || get_short(data + 1) == 0) {
    return TRIMTAB_MALFORMED;
  }

  set_mode(link, TRIMTAB_LINK_IDLE);
  slots = TRIMTAB_LINK_BUFFER / ((unsigned)link->sample_size + STEP_SIZE);
  link->slots = (unsigned short)(slots < MOST_SLOTS ? slots : MOST_SLOTS);
  link->tag = data[0];
  link->decimation = get_short(data + 1);
  link->countdown = 1;
  link->frames = 0;
  link->head = 0;
  link->tail = 0;
  set_mode(link, TRIMTAB_LINK_STREAMING);
  return TRIMTAB_DONE;
}

static unsigned char arm(trimtab_link* link, const unsigned char* data, unsigned char size) {
  enum { COUNT = 0, BEFORE = 2, ITEM = 4, CONDITION = 6, LEVEL = 7 };
  set_mode(link, TRIMTAB_LINK_IDLE);
  if (size <= LEVEL || link->chosen_count == 0 ||
      !locate(link, get_short(data + ITEM), 0, &link->trigger) ||
      size != LEVEL + link->trigger.size || get_short(data + BEFORE) >= get_short(data + COUNT)) {
    return TRIMTAB_MALFORMED;
  }
  link->slots = get_short(data + COUNT);
  if (link->slots > TRIMTAB_LINK_BUFFER / link->sample_size) {
    return TRIMTAB_NO_ROOM;
  }

  link->before = get_short(data + BEFORE);
  link->remaining = (unsigned short)(link->slots - link->before);
  link->next = 0;
  link->end = (unsigned short)(link->slots * link->sample_size);
  link->condition = data[CONDITION];
  link->was_met = 1;
  copy(link->level, data + LEVEL, link->trigger.size);
  set_mode(link, TRIMTAB_LINK_ARMED);
  return TRIMTAB_DONE;
}

/* The first byte is 1 to begin a change, and 0 to go on with it. */
static unsigned char stage(trimtab_link* link, const unsigned char* data, unsigned char size) {
  const unsigned char* const end = data + size;
  unsigned used;
  if (link->committed) {
    return TRIMTAB_BUSY;
  }
  if (size == 0) {
    return TRIMTAB_MALFORMED;
  }

  BARRIER();
  used = *data++ != 0 ? 0 : link->staged;
  /* A refusal leaves nothing that a commit could apply by halves. */
  link->staged = 0;
  while (data != end) {
    trimtab_link_element element;
    if (end - data < 2 || !locate(link, get_short(data), 1, &element) ||
        end - data < 2 + element.size) {
      return TRIMTAB_MALFORMED;
    }
    if (used + sizeof element.address + 1 + element.size > TRIMTAB_LINK_CHANGES) {
      return TRIMTAB_NO_ROOM;
    }
    memcpy(link->changes + used, (const void*)&element.address, sizeof element.address);
    used += (unsigned)sizeof element.address;
    link->changes[used++] = element.size;
    copy(link->changes + used, data + 2, element.size);
    used += element.size;
    data += 2 + element.size;
  }
  link->staged = (unsigned short)used;
  return TRIMTAB_DONE;
}

/* The answer to these is put together only when it is sent. */
static unsigned char check_question(trimtab_link* link, const unsigned char* data,
                                    unsigned char size) {
  trimtab_link_element element;
  int exists;
  if (size != 2) {
    return TRIMTAB_MALFORMED;
  }

  link->subject = get_short(data);
  if (link->kind == TRIMTAB_DESCRIBE) {
    exists = link->subject < link->entries;
  } else if (link->kind == TRIMTAB_FETCH) {
    exists = link->mode == TRIMTAB_LINK_CAPTURED && link->subject < link->slots;
  } else if (link->committed) {
    return TRIMTAB_BUSY;
  } else {
    exists = locate(link, link->subject, 1, &element);
  }
  return exists ? TRIMTAB_DONE : TRIMTAB_MALFORMED;
}

static unsigned char obey(trimtab_link* link, const unsigned char* data, unsigned char size) {
  switch (link->kind) {
    case TRIMTAB_HELLO:
      set_mode(link, TRIMTAB_LINK_IDLE);
      link->greeted = size >= 1 && data[0] == TRIMTAB_FRAME_VERSION;
      return link->greeted ? TRIMTAB_DONE : TRIMTAB_OTHER_VERSION;
    case TRIMTAB_DESCRIBE:
    case TRIMTAB_READ:
    case TRIMTAB_FETCH:
      return check_question(link, data, size);
    case TRIMTAB_STATUS:
      return TRIMTAB_DONE;
    case TRIMTAB_CHOOSE:
      return choose(link, data, size);
    case TRIMTAB_STREAM:
      return start_stream(link, data, size);
    case TRIMTAB_ARM:
      return arm(link, data, size);
    case TRIMTAB_STAGE:
      return stage(link, data, size);
    case TRIMTAB_COMMIT:
      BARRIER();
      link->committed = 1;
      return TRIMTAB_DONE;
    default:
      return TRIMTAB_MALFORMED;
  }
}

void trimtab_link_receive(trimtab_link* link, unsigned char byte) {
  const int size = trimtab_frame_receive(&link->in, byte);
  const unsigned char kind = link->in.bytes[TRIMTAB_FRAME_KIND];
  const unsigned char sequence = link->in.bytes[TRIMTAB_FRAME_SEQUENCE];
  if (size == TRIMTAB_FRAME_DAMAGED) {
    ++link->damaged;
  }
  if (size < 0 || kind >= TRIMTAB_SAMPLES) {
    return;
  }

  if (kind == TRIMTAB_HELLO || (link->greeted && sequence == ((link->sequence + 1U) & 0xFFU))) {
    link->kind = kind;
    link->sequence = sequence;
    link->outcome = obey(link, link->in.bytes + TRIMTAB_FRAME_DATA, (unsigned char)size);
    link->answer_due = 1;
  } else if (!link->greeted) {
    /* This is how the host learns of a reset. */
    link->kind = kind;
    link->sequence = sequence;
    link->outcome = TRIMTAB_OUT_OF_TURN;
    link->answer_due = 1;
  } else if (sequence == link->sequence && kind == link->kind) {
    /* The answer was lost. The request is not carried out twice. */
    link->answer_due = 1;
  }
}

/* Answers and samples. Each function writes at `to`, and returns the end of what it wrote. */

static unsigned char* put(unsigned char* to, unsigned char size, unsigned long value) {
  trimtab_frame_put(to, size, value);
  return to + size;
}

/* A step may come between the bytes of one reading, but hardly within two that agree. */
static unsigned char* put_count(unsigned char* to, const volatile unsigned long* count) {
  unsigned long value;
  do {
    value = *count;
  } while (value != *count);
  return put(to, 4, value);
}

static unsigned char* put_greeting(const trimtab_link* link, unsigned char* to) {
  to = put(to, 4, link->hash);
  to = put(to, 2, link->entries);
  to = put(to, 2, TRIMTAB_LINK_BUFFER);
  *to++ = TRIMTAB_FRAME_PAYLOAD;
  *to++ = TRIMTAB_LINK_SIGNALS;
  return to;
}

static unsigned char* put_entry(const trimtab_link* link, unsigned char* to) {
  trimtab_link_entry entry;
  COPY_FROM_ROM(&entry, link->table + link->subject, sizeof entry);
  to = put(to, 4, entry.key);
  to = put(to, 2, entry.count);
  *to++ = entry.size;
  *to++ = entry.writable;
  return to;
}

static unsigned char* put_status(const trimtab_link* link, unsigned char* to) {
  *to++ = link->mode;
  *to++ = link->committed;
  to = put_count(to, &link->step);
  to = put_count(to, &link->changed_at);
  to = put_count(to, &link->dropped);
  to = put_count(to, &link->overruns);
  to = put(to, 4, link->damaged);
  return put(to, 2, link->fault);
}

static int has_room(const trimtab_link* link, const unsigned char* to) {
  return (to - link->out.bytes) + link->sample_size <= TRIMTAB_FRAME_DATA + TRIMTAB_FRAME_PAYLOAD;
}

/* The oldest sample of a burst lies where the next would have gone. */
static unsigned char* put_burst(const trimtab_link* link, unsigned char* to) {
  unsigned position = link->subject;
  to = put(to, STEP_SIZE, link->last_step - (link->slots - 1U - position));
  for (; position < link->slots && has_room(link, to); ++position) {
    const unsigned offset = link->next + position * link->sample_size;
    to = copy(to, link->buffer + (offset < link->end ? offset : offset - link->end),
              link->sample_size);
  }
  return to;
}

static unsigned char* put_answer(const trimtab_link* link, unsigned char* to) {
  trimtab_link_element element;
  *to++ = link->outcome;
  switch (link->outcome == TRIMTAB_DONE ? link->kind : 0) {
    case TRIMTAB_HELLO:
      return put_greeting(link, to);
    case TRIMTAB_DESCRIBE:
      return put_entry(link, to);
    case TRIMTAB_READ:
      return locate(link, link->subject, 1, &element) ? copy(to, element.address, element.size)
                                                      : to;
    case TRIMTAB_STATUS:
      return put_status(link, to);
    case TRIMTAB_FETCH:
      return put_burst(link, to);
    default:
      return to;
  }
}

/* As many waiting samples as fit, up to the first that follows a dropped one. */
static unsigned char* put_samples(trimtab_link* link, unsigned char* to) {
  const unsigned char head = link->head;
  unsigned char tail = link->tail;
  unsigned long step;
  BARRIER();

  step = trimtab_frame_get(slot_at(link, tail), STEP_SIZE);
  *to++ = link->tag;
  to = put(to, STEP_SIZE, step);
  do {
    to = copy(to, slot_at(link, tail) + STEP_SIZE, link->sample_size);
    tail = slot_after(link, tail);
    step = (step + link->decimation) & 0xFFFFFFFFUL;
  } while (tail != head && has_room(link, to) &&
           trimtab_frame_get(slot_at(link, tail), STEP_SIZE) == step);

  BARRIER();
  link->tail = tail;
  return to;
}

int trimtab_link_transmit(trimtab_link* link) {
  unsigned char* const data = link->out.bytes + TRIMTAB_FRAME_DATA;
  const int byte = trimtab_frame_transmit(&link->out);
  if (byte >= 0) {
    return byte;
  }

  if (link->answer_due) {
    link->answer_due = 0;
    trimtab_frame_send(&link->out, link->kind | TRIMTAB_ANSWER, link->sequence,
                       (unsigned char)(put_answer(link, data) - data));
  } else if (link->mode == TRIMTAB_LINK_STREAMING && link->head != link->tail) {
    trimtab_frame_send(&link->out, TRIMTAB_SAMPLES, link->frames++,
                       (unsigned char)(put_samples(link, data) - data));
  }
  return trimtab_frame_transmit(&link->out);
}
