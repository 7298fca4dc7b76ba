/* The frames of Trimtab's link, a byte at a time, in C89. docs/link.md describes them. */
#ifndef TRIMTAB_FRAME_H
#define TRIMTAB_FRAME_H

#ifdef __cplusplus
extern "C" {
#endif

#define TRIMTAB_FRAME_VERSION 1

/* The most bytes that a frame carries here: from 32 to 240, and the same in every file. */
#ifndef TRIMTAB_FRAME_PAYLOAD
#ifdef __AVR__
#define TRIMTAB_FRAME_PAYLOAD 48
#else
#define TRIMTAB_FRAME_PAYLOAD 240
#endif
#endif

/* Places in a frame's `bytes`. Four bytes of checksum follow the payload. */
enum { TRIMTAB_FRAME_KIND, TRIMTAB_FRAME_SEQUENCE, TRIMTAB_FRAME_DATA };

/* The kinds of frame. An answer has its request's kind plus TRIMTAB_ANSWER, and its sequence. */
enum {
  /* From `monitor` to firmware. */
  TRIMTAB_HELLO = 0x01,
  TRIMTAB_DESCRIBE,
  TRIMTAB_READ,
  TRIMTAB_STATUS,
  TRIMTAB_CHOOSE,
  TRIMTAB_STREAM,
  TRIMTAB_ARM,
  TRIMTAB_FETCH,
  TRIMTAB_STAGE,
  TRIMTAB_COMMIT,
  /* From a controller to `hil`. */
  TRIMTAB_JOIN = 0x10,
  TRIMTAB_EXCHANGE,
  /* From firmware, unasked. */
  TRIMTAB_SAMPLES = 0x40,
  TRIMTAB_ANSWER = 0x80
};

/* The first byte of each answer. Only TRIMTAB_DONE has anything after it. */
enum {
  TRIMTAB_DONE,
  TRIMTAB_MALFORMED,
  TRIMTAB_NO_ROOM,
  TRIMTAB_BUSY,
  TRIMTAB_OUT_OF_TURN,
  TRIMTAB_OTHER_VERSION,
  TRIMTAB_OTHER_MODEL,
  TRIMTAB_FINISHED
};

/* A frame on its way in or on its way out. It begins as all zeros. */
typedef struct {
  unsigned char bytes[TRIMTAB_FRAME_DATA + TRIMTAB_FRAME_PAYLOAD + 4];
  unsigned char size;
  unsigned char position;
  unsigned char state;
} trimtab_frame;

enum { TRIMTAB_FRAME_INCOMPLETE = -1, TRIMTAB_FRAME_DAMAGED = -2 };

/* Returns one of the two values above, or the size of the payload if `byte` ends a sound frame.
   That frame stays in `bytes` until the next call. */
int trimtab_frame_receive(trimtab_frame* frame, unsigned char byte);

/* Starts to send the `size` bytes of payload that the caller has put in `bytes`. */
void trimtab_frame_send(trimtab_frame* frame, unsigned char kind, unsigned char sequence,
                        unsigned char size);

/* The next byte to put on the wire, or -1 once all have gone. */
int trimtab_frame_transmit(trimtab_frame* frame);

/* Numbers of up to four bytes, with the low byte first. */
unsigned long trimtab_frame_get(const unsigned char* from, unsigned char size);
void trimtab_frame_put(unsigned char* to, unsigned char size, unsigned long value);

#ifdef __cplusplus
}
#endif

#endif
