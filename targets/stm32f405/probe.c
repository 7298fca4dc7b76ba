/* probe.h under QEMU. The input and the results are files that semihosting opens. With -icount, a
   timer that counts nanoseconds counts instructions. */
#include "probe.h"

#include "registers.h"

enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT = 0x18 };
enum { OPEN_TO_READ = 1, OPEN_TO_WRITE = 5, ENDED = 0x20026, FAILED = 0x20023 };
enum { UNTOUCHED = 0x5AA5C33C };

extern uint32_t board_zeros_end[], board_stack_top[];

/* Each request of the host is slow, so both ways are buffered. */
static struct {
  uint32_t file;
  size_t used;
  size_t size;
  uint8_t bytes[2048];
} input, output;

static uint32_t ask_host(uint32_t request, uint32_t argument) {
  register uint32_t r0 __asm__("r0") = request;
  register uint32_t r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

static uint32_t ask_with(uint32_t request, uint32_t first, uint32_t second, uint32_t third) {
  const uint32_t arguments[] = {first, second, third};
  return ask_host(request, (uint32_t)arguments);
}

static void flush(void) {
  ask_with(SYS_WRITE, output.file, (uint32_t)output.bytes, output.used);
  output.used = 0;
}

void probe_init(void) {
  for (reg* word = board_zeros_end; word < (reg*)__builtin_frame_address(0) - 16; ++word) {
    *word = UNTOUCHED;
  }
  input.file = ask_with(SYS_OPEN, (uint32_t)"probe.in", OPEN_TO_READ, 8);
  output.file = ask_with(SYS_OPEN, (uint32_t)"probe.out", OPEN_TO_WRITE, 9);
  TIM2->ARR = 0xFFFFFFFFu;
  TIM2->CR1 = BIT(0);
}

int probe_read(void* to, size_t size) {
  for (uint8_t* byte = to; size != 0; --size) {
    if (input.used == input.size) {
      input.size = sizeof input.bytes -
                   ask_with(SYS_READ, input.file, (uint32_t)input.bytes, sizeof input.bytes);
      input.used = 0;
    }
    if (input.size == 0) {
      return 0;
    }
    *byte++ = input.bytes[input.used++];
  }
  return 1;
}

void probe_write(const void* from, size_t size) {
  for (const uint8_t* byte = from; size != 0; --size) {
    output.bytes[output.used++] = *byte++;
    if (output.used == sizeof output.bytes) {
      flush();
    }
  }
}

uint32_t probe_clock(void) {
  return TIM2->CNT;
}

uint32_t probe_stack(void) {
  const uint32_t* word = board_zeros_end;
  while (*word == UNTOUCHED) {
    ++word;
  }
  return (uint32_t)board_stack_top - (uint32_t)word;
}

void probe_end(void) {
  flush();
  ask_host(SYS_EXIT, ENDED);
}

void board_on_fault(void) {
  ask_host(SYS_EXIT, FAILED);
}
