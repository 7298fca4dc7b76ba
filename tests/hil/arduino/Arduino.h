// As much of Arduino's interface as the sketch uses, with Serial on standard input and output.
#pragma once

#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

#define highByte(value) ((uint8_t)((value) >> 8))
#define lowByte(value) ((uint8_t)(value))
#define word(high, low) ((uint16_t)((high) << 8 | (low)))
#define constrain(value, low, high) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))

struct {
  void begin(long) {}
  size_t write(uint8_t byte) { return ::write(STDOUT_FILENO, &byte, 1) == 1; }
  int read() { return -1; }

  size_t readBytes(uint8_t* bytes, size_t count) {
    for (size_t position = 0; position < count; ++position) {
      if (::read(STDIN_FILENO, bytes + position, 1) != 1) {
        exit(0);
      }
    }
    return count;
  }
} Serial;

inline void delay(unsigned long) {}

void setup();
void loop();

int main() {
  for (setup();;) {
    loop();
  }
}
