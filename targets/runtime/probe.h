/* How a program that Trimtab runs in an emulator gets its input, gives its results and times
   itself. A board's probe.c implements it. */
#ifndef TRIMTAB_PROBE_H
#define TRIMTAB_PROBE_H

#include <stddef.h>
#include <stdint.h>

/* Comes first in main. */
void probe_init(void);

/* Returns 0 if the input ends too soon. */
int probe_read(void* to, size_t size);
void probe_write(const void* from, size_t size);

/* Cycles under simavr, instructions under QEMU, and nanoseconds on Linux. It wraps round. Two calls
   in a row show what a call itself takes. */
uint32_t probe_clock(void);

/* The most bytes of stack in use so far, or 0 where that is not known. */
uint32_t probe_stack(void);

/* The last thing that main does. */
void probe_end(void);

#endif
