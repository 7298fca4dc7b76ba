/* The words of the SPI and serial blocks as bytes on a wire, with the highest bit first. */
#ifndef TRIMTAB_WORDS_H
#define TRIMTAB_WORDS_H

#include <stdint.h>

#include "queue.h"

/* The `bits` bits that begin at bit `first` of a message. */
static inline uint32_t words_get(const uint8_t* bytes, uint16_t first, uint8_t bits) {
  uint32_t word = 0;
  while (bits != 0) {
    const uint8_t left = (uint8_t)(8 - (first % 8));
    const uint8_t taken = bits < left ? bits : left;
    word = (word << taken) | ((uint8_t)(bytes[first / 8] >> (left - taken)) & ((1u << taken) - 1));
    first += taken;
    bits -= taken;
  }
  return word;
}

/* Those bits have to be zero beforehand. */
static inline void words_put(uint8_t* bytes, uint16_t first, uint8_t bits, uint32_t word) {
  while (bits != 0) {
    const uint8_t left = (uint8_t)(8 - (first % 8));
    const uint8_t taken = bits < left ? bits : left;
    bits -= taken;
    bytes[first / 8] |= (uint8_t)(((word >> bits) & ((1u << taken) - 1)) << (left - taken));
    first += taken;
  }
}

/* Adds a byte from a serial port to a message of `size` bytes, and returns 1 if that is now whole.
   A pause on the line begins a new message, so a lost byte costs only one. */
static inline int words_receive(uint8_t* bytes, uint8_t* filled, uint8_t size, int item) {
  if (item & QUEUE_AFTER_PAUSE) {
    *filled = 0;
  }
  bytes[(*filled)++] = (uint8_t)item;
  if (*filled < size) {
    return 0;
  }
  *filled = 0;
  return 1;
}

#endif
