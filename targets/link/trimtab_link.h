/* The firmware's end of `trimtab monitor`, in C89 with no floating point. docs/link.md describes
   the protocol. Compile trimtab_link.c and trimtab_frame.c with it.

   The two step hooks may interrupt `receive` and `transmit`, but never the other way round, and
   those two must not interrupt each other. So call the hooks where the step runs, and the others
   from the idle loop. With several cores, call all four from one thread. Nothing here waits. */
#ifndef TRIMTAB_LINK_H
#define TRIMTAB_LINK_H

#include "trimtab_frame.h"

#ifdef __cplusplus
extern "C" {
#endif

/* On an AVR the table stays in flash:
   static const trimtab_link_entry table[] TRIMTAB_LINK_ROM = {...}; */
#ifdef __AVR__
#define TRIMTAB_LINK_ROM __attribute__((__progmem__))
#define TRIMTAB_LINK_SIZE(small, large) (small)
#else
#define TRIMTAB_LINK_ROM
#define TRIMTAB_LINK_SIZE(small, large) (large)
#endif

/* Each of these may be set on the command line, for every file alike. */

/* How many signals are logged at once. */
#ifndef TRIMTAB_LINK_SIGNALS
#define TRIMTAB_LINK_SIGNALS TRIMTAB_LINK_SIZE(10, 56)
#endif

/* Bytes for samples that wait to be sent, or for a burst: from 64 to 32767. */
#ifndef TRIMTAB_LINK_BUFFER
#define TRIMTAB_LINK_BUFFER TRIMTAB_LINK_SIZE(320, 16384)
#endif

/* Bytes for one change of parameters, up to 32767. Each takes its size, a pointer and a byte. */
#ifndef TRIMTAB_LINK_CHANGES
#define TRIMTAB_LINK_CHANGES TRIMTAB_LINK_SIZE(80, 2048)
#endif

/* What `after_step` is doing. */
enum {
  TRIMTAB_LINK_IDLE,
  TRIMTAB_LINK_STREAMING,
  TRIMTAB_LINK_ARMED,
  TRIMTAB_LINK_TRIGGERED,
  TRIMTAB_LINK_CAPTURED
};

/* The bits of a trigger's condition. With none, an integer rises to the level. */
enum { TRIMTAB_LINK_FALLING = 1, TRIMTAB_LINK_FLOATING = 2, TRIMTAB_LINK_AT_ONCE = 4 };

/* A variable: `count` elements of `size` bytes each, with the low byte first. */
typedef struct {
  void* address;
  /* It stands for the variable's name, shape and format. */
  unsigned long key;
  unsigned short count;
  unsigned char size;
  /* 1 if the host may set it. */
  unsigned char writable;
} trimtab_link_entry;

typedef struct {
  unsigned char* address;
  unsigned char size;
} trimtab_link_element;

typedef struct {
  /* The firmware may set these two, and `monitor` shows them. */
  volatile unsigned long overruns;
  /* 0, or the code of the trap that stopped the controller. */
  volatile unsigned short fault;

  /* The rest is the link's own. */
  const trimtab_link_entry* table;
  unsigned short entries;
  unsigned long hash;
  volatile unsigned long step;
  volatile unsigned long dropped;
  unsigned long damaged;

  /* The last request, to be answered. */
  unsigned char greeted;
  unsigned char kind;
  unsigned char sequence;
  unsigned char outcome;
  unsigned char answer_due;
  unsigned short subject;

  /* What is logged. */
  volatile unsigned char mode;
  unsigned char tag;
  unsigned char frames;
  unsigned char chosen_count;
  unsigned char sample_size;
  unsigned short decimation;
  unsigned short countdown;
  unsigned short slots;
  volatile unsigned char head;
  volatile unsigned char tail;

  /* A burst. */
  trimtab_link_element trigger;
  unsigned char condition;
  unsigned char was_met;
  unsigned char level[8];
  unsigned short before;
  unsigned short remaining;
  unsigned short next;
  unsigned short end;
  unsigned long last_step;

  /* A change of parameters. */
  volatile unsigned char committed;
  unsigned short staged;
  volatile unsigned long changed_at;

  trimtab_link_element chosen[TRIMTAB_LINK_SIGNALS];
  trimtab_frame in;
  trimtab_frame out;
  unsigned char changes[TRIMTAB_LINK_CHANGES];
  unsigned char buffer[TRIMTAB_LINK_BUFFER];
} trimtab_link;

void trimtab_link_init(trimtab_link* link, const trimtab_link_entry* table, unsigned short entries,
                       unsigned long hash);

/* Applies a change of parameters, all of it at once. Leave the call out before a step that
   interrupts a slower task, so that the task sees no change while it runs. */
void trimtab_link_before_step(trimtab_link* link);

/* Copies the chosen signals, or counts a dropped sample if there is no room. Call it after each
   step. */
void trimtab_link_after_step(trimtab_link* link);

/* Takes a byte from the wire. Bytes may be lost: the host asks again. */
void trimtab_link_receive(trimtab_link* link, unsigned char byte);

/* The next byte to put on the wire, or -1 if there is none now. Datagrams may end anywhere. */
int trimtab_link_transmit(trimtab_link* link);

#ifdef __cplusplus
}
#endif

#endif
