/* probe.h under simavr. Trimtab acts when the program counter reaches probe_host, and finds the
   request in the registers of its arguments. */
#include "probe.h"

#include <avr/io.h>

enum { READ, WRITE, CLOCK, END, UNTOUCHED = 0xA5 };

extern uint8_t __heap_start;

/* Trimtab answers in `request`. */
__attribute__((noinline, used)) uint8_t probe_host(uint8_t request, const void* data, size_t size) {
  register uint8_t answer __asm__("r24") = request;
  __asm__ volatile("nop" : "+r"(answer) : "r"(data), "r"(size) : "memory");
  return answer;
}

/* Calls through it cannot be specialised for their arguments. */
static uint8_t (*volatile const host)(uint8_t, const void*, size_t) = probe_host;

void probe_init(void) {
  for (volatile uint8_t* byte = &__heap_start; (uint16_t)byte < SP; ++byte) {
    *byte = UNTOUCHED;
  }
}

int probe_read(void* to, size_t size) {
  return host(READ, to, size);
}

void probe_write(const void* from, size_t size) {
  host(WRITE, from, size);
}

uint32_t probe_clock(void) {
  uint32_t cycles = 0;
  host(CLOCK, &cycles, sizeof cycles);
  return cycles;
}

uint32_t probe_stack(void) {
  const uint8_t* byte = &__heap_start;
  while (*byte == UNTOUCHED) {
    ++byte;
  }
  return RAMEND + 1 - (uint16_t)byte;
}

void probe_end(void) {
  host(END, 0, 0);
}
