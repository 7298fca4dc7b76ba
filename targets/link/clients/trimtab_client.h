/* A controller's end of `trimtab hil`, in C89. docs/hil.md describes both protocols.
   For registers compile trimtab_registers.c. For frames compile trimtab_frames.c and
   ../trimtab_frame.c. trimtab_posix.c has a port for Linux and its like. */
#ifndef TRIMTAB_CLIENT_H
#define TRIMTAB_CLIENT_H

#include "../trimtab_frame.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The wire, which the user supplies. */
typedef struct {
  void* context;
  /* It may keep the byte back until the next `get`. */
  void (*put)(void* context, unsigned char byte);
  /* The next byte, or -1 if none has come after a while. */
  int (*get)(void* context);
} trimtab_port;

/* Each function that waits returns TRIMTAB_DONE, another outcome of trimtab_frame.h, or this. */
enum { TRIMTAB_SILENT = -1 };

/* The register protocol. In lockstep, the last input to be written takes a step. */
void trimtab_write_register(const trimtab_port* port, unsigned char input, short value);
/* Asks for `count` outputs at once, so they take one round trip together. */
int trimtab_read_registers(const trimtab_port* port, unsigned char first, unsigned char count,
                           short* values);

/* The framed protocol. */
typedef struct {
  const trimtab_port* port;
  /* The bytes of each value: 2 for a register in a short, 4 for a float, or 8 for a double. Values
     travel as they lie in memory, which has to be with the low byte first. */
  unsigned char size;
  unsigned char inputs;
  unsigned char outputs;
  /* The plant's, as `trimtab hil --ports` prints it. With 0 any plant will do, and joining sets it.
   */
  unsigned long hash;
  /* The step that the outputs belong to. */
  unsigned long step;

  /* The rest begins as zeros. */
  unsigned char sequence;
  trimtab_frame frame;
} trimtab_plant;

/* Gives the plant's present outputs. */
int trimtab_join(trimtab_plant* plant, void* outputs);

/* Writes the inputs, and gives the outputs one step later. At the end of the run it returns
   TRIMTAB_FINISHED. */
int trimtab_exchange(trimtab_plant* plant, const void* inputs, void* outputs);

/* Opens serial:PATH, udp:PORT or tcp:PORT on this machine, or with "-" standard input and output.
   Returns 0, or -1 with errno set. One is open at a time. */
int trimtab_open_posix(trimtab_port* port, const char* address);

#ifdef __cplusplus
}
#endif

#endif
