/* Drivers for the ATmega chips. Their arguments are constants, so each is a few instructions.
   chip.h has what differs from chip to chip. */
#ifndef TRIMTAB_BOARD_H
#define TRIMTAB_BOARD_H

#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

#include "chip.h"
#include "control.h"

#define BOARD_DRIVER static inline __attribute__((always_inline))
#define BOARD_BARRIER() __asm__ volatile("" ::: "memory")

/* ---- Digital lines. A port's PIN and DDR registers lie just below its PORT register. */

BOARD_DRIVER void board_input_init(volatile uint8_t* port, uint8_t bit) {
  port[-1] &= (uint8_t)~_BV(bit);
}

BOARD_DRIVER uint8_t board_input_read(const volatile uint8_t* port, uint8_t bit) {
  return (port[-2] & _BV(bit)) != 0;
}

BOARD_DRIVER void board_output_write(volatile uint8_t* port, uint8_t bit, uint8_t high) {
  if (high) {
    *port |= (uint8_t)_BV(bit);
  } else {
    *port &= (uint8_t)~_BV(bit);
  }
}

BOARD_DRIVER void board_output_init(volatile uint8_t* port, uint8_t bit, uint8_t high) {
  board_output_write(port, bit, high);
  port[-1] |= (uint8_t)_BV(bit);
}

/* ---- ADC, against AVCC */

uint16_t board_adc_read(uint8_t channel);
void board_adc_init(uint8_t channel);

/* ---- PWM. The outputs are inverted, which puts each pulse in the middle of its period. */

/* The clock-select bits that the timers get when the tick starts, and a bit for each output in use.
   Until then the pins float, since a timer that stands still would hold them low. */
extern uint8_t board_timer_clocks[2];
extern uint8_t board_pwm_outputs;

BOARD_DRIVER void board_pwm_write(uint8_t output, uint16_t top, uint16_t high) {
  const uint16_t compare = top - high;
  if (output == PWM_1A || output == PWM_1B) {
    /* All of the timer's 16-bit registers share one latch for their high byte. */
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
      *(output == PWM_1A ? &OCR1A : &OCR1B) = compare;
    }
  } else {
    *CHIP_TIMER0_COMPARE(output) = (uint8_t)compare;
  }
}

BOARD_DRIVER void board_pwm_init(uint8_t output, uint16_t prescaler, uint16_t top, uint16_t high) {
  const uint8_t clock =
      1 + (prescaler > 1) + (prescaler > 8) + (prescaler > 64) + (prescaler > 256);
  if (output == PWM_1A || output == PWM_1B) {
    /* Mode 8, phase and frequency correct, takes new values at the bottom. */
    TCCR1B = _BV(WGM13);
    ICR1 = top;
    TCCR1A |= output == PWM_1A ? _BV(COM1A1) | _BV(COM1A0) : _BV(COM1B1) | _BV(COM1B0);
    board_timer_clocks[1] = clock;
  } else {
    CHIP_TIMER0_MODE |= CHIP_TIMER0_INVERTED(output) | _BV(WGM00);
    board_timer_clocks[0] = clock;
  }
  board_pwm_write(output, top, high);
  board_pwm_outputs |= (uint8_t)_BV(output);
}

/* ---- Encoders, which interrupts count */

void board_encoder_init(uint8_t encoder);
uint16_t board_encoder_read(uint8_t encoder);

/* ---- SPI master, in mode 0 */

BOARD_DRIVER void board_spi_init(uint8_t bus) {
  (void)bus;
  /* A low level on SS as an input would make the chip a slave. */
  PORTB |= _BV(CHIP_SPI_SS);
  DDRB |= _BV(CHIP_SPI_SS) | _BV(CHIP_SPI_MOSI) | _BV(CHIP_SPI_SCK);
}

/* Takes the fastest clock that is no faster than `hertz`, or else the slowest. */
BOARD_DRIVER void board_spi_begin(uint8_t bus, uint32_t hertz) {
  (void)bus;
  const uint8_t halvings = (hertz < F_CPU / 2) + (hertz < F_CPU / 4) + (hertz < F_CPU / 8) +
                           (hertz < F_CPU / 16) + (hertz < F_CPU / 32) + (hertz < F_CPU / 64);
  SPCR = _BV(SPE) | _BV(MSTR) | (halvings / 2);
  SPSR = halvings % 2 == 0 && halvings < 6 ? _BV(SPI2X) : 0;
}

/* Sends the bytes, and puts in their place those that came back. */
void board_spi_exchange(uint8_t bus, uint8_t* bytes, uint16_t size);

/* ---- The serial port */

BOARD_DRIVER void board_serial_init(uint8_t port, uint32_t baud, uint8_t parity, uint8_t stops) {
  extern uint16_t board_serial_pause;
  const uint16_t divisor = (uint16_t)(((F_CPU / 4 / baud) - 1) / 2);
  (void)port;
  /* The time of two bytes, in counts of the tick's timer. */
  board_serial_pause = (uint16_t)((22 * (F_CPU / baud) / TRIMTAB_TICK_PRESCALER) + 2);
  UCSR0A = _BV(U2X0);
  UBRR0H = (uint8_t)(divisor >> 8);
  UBRR0L = (uint8_t)divisor;
  UCSR0C = CHIP_SERIAL_FORMAT | (parity ? _BV(UPM01) : 0) | (stops == 2 ? _BV(USBS0) : 0);
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

/* As queue_get. */
int board_serial_get(uint8_t port);
int board_serial_has_room(uint8_t port);
void board_serial_put(uint8_t port, uint8_t byte);

#endif
