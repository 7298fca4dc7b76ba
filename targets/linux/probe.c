/* probe.h as a process, whose input and results are files in its folder. */
#include "probe.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static FILE* input;
static FILE* output;

void probe_init(void) {
  input = fopen("probe.in", "rb");
  output = fopen("probe.out", "wb");
  if (input == NULL || output == NULL) {
    exit(1);
  }
}

int probe_read(void* to, size_t size) {
  return fread(to, 1, size, input) == size;
}

void probe_write(const void* from, size_t size) {
  fwrite(from, 1, size, output);
}

uint32_t probe_clock(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (uint32_t)(((uint64_t)time.tv_sec * 1000000000u) + (uint64_t)time.tv_nsec);
}

uint32_t probe_stack(void) {
  return 0;
}

void probe_end(void) {
  exit(fclose(output) == 0 ? 0 : 1);
}
