/* Drivers for the STM32F405. What a step calls is inline, and the rest is in drivers.c. */
#ifndef TRIMTAB_BOARD_H
#define TRIMTAB_BOARD_H

#include <stdint.h>

#include "control.h"
#include "registers.h"

#define BOARD_BARRIER() __asm__ volatile("" ::: "memory")

/* Returns once the bits of `mask` are as `wanted`, or stops the controller if they never are. */
void board_await(const reg* status, uint32_t mask, uint32_t wanted);

/* Starts all PWM timers. */
void board_start_timers(void);

void board_input_init(uint32_t pin);

static inline uint8_t board_input_read(uint32_t pin) {
  return (GPIO(pin)->IDR >> (pin % 16)) & 1;
}

void board_output_init(uint32_t pin, uint8_t high);

static inline void board_output_write(uint32_t pin, uint8_t high) {
  GPIO(pin)->BSRR = BIT((pin % 16) + (high ? 0 : 16));
}

void board_adc_init(uint32_t channel, uint32_t pin);
uint16_t board_adc_read(uint32_t channel, uint32_t pin);

void board_dac_init(uint32_t channel, uint32_t code);

static inline void board_dac_write(uint32_t channel, uint32_t code) {
  *(channel == 1 ? &DAC_DHR12R1 : &DAC_DHR12R2) = code;
}

void board_pwm_init(timer_registers* timer, uint32_t channel, uint32_t pin, uint32_t prescaler,
                    uint32_t top, uint32_t high);

static inline void board_pwm_write(timer_registers* timer, uint32_t channel, uint32_t pin,
                                   uint32_t top, uint32_t high) {
  (void)pin;
  timer->CCR[channel - 1] = top - high;
}

void board_encoder_init(timer_registers* timer, uint32_t a, uint32_t b);

static inline uint32_t board_encoder_read(const timer_registers* timer, uint32_t a, uint32_t b) {
  (void)a;
  (void)b;
  /* QEMU's timers would count time, for want of pins. */
  return is_emulated() ? 0 : timer->CNT;
}

void board_spi_init(spi_registers* bus);
/* Takes the fastest clock that is no faster than `hertz`, or else the slowest. */
void board_spi_begin(spi_registers* bus, uint32_t hertz);
/* Sends the bytes, and puts in their place those that came back. */
void board_spi_exchange(spi_registers* bus, uint8_t* bytes, uint16_t size);

void board_serial_init(uint32_t port, uint32_t baud, uint8_t parity, uint8_t stops);
/* As queue_get. */
int board_serial_get(uint32_t port);
int board_serial_has_room(uint32_t port);
void board_serial_put(uint32_t port, uint8_t byte);

#endif
