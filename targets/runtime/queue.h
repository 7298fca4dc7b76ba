/* Bytes on their way between one writer and one reader, either of which may be an interrupt. */
#ifndef TRIMTAB_QUEUE_H
#define TRIMTAB_QUEUE_H

#include <stdint.h>

#include "settings.h"

/* Added to a received byte that is the first after a silence on the line. */
#define QUEUE_AFTER_PAUSE 0x100

/* It begins as all zeros. TRIMTAB_QUEUE is a power of two, up to 128. */
typedef struct {
  volatile uint16_t items[TRIMTAB_QUEUE];
  volatile uint8_t written;
  volatile uint8_t read;
} queue;

static inline int queue_has_room(const queue* from) {
  return (uint8_t)(from->written - from->read) < TRIMTAB_QUEUE;
}

/* The item is lost if there is no room. */
static inline void queue_put(queue* to, uint16_t item) {
  if (queue_has_room(to)) {
    to->items[to->written % TRIMTAB_QUEUE] = item;
    ++to->written;
  }
}

/* -1 if it is empty. */
static inline int queue_get(queue* from) {
  if (from->read == from->written) {
    return -1;
  }
  const int item = (int)from->items[from->read % TRIMTAB_QUEUE];
  ++from->read;
  return item;
}

#endif
