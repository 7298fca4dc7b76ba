/* Where the ATmega328P has what the shared drivers use. */
#ifndef TRIMTAB_CHIP_H
#define TRIMTAB_CHIP_H

#include <avr/io.h>

enum { PWM_1A, PWM_1B, PWM_0A, PWM_0B };
enum { ENCODER_INT0, ENCODER_PCINT2, ENCODER_PCINT1, CHIP_ENCODERS };
enum { CHIP_SPI_SS = 2, CHIP_SPI_MOSI = 3, CHIP_SPI_SCK = 5 };

#define CHIP_RESET_FLAGS MCUSR
#define CHIP_TICK_vect TIMER2_COMPA_vect
#define CHIP_TICK_FLAGS TIFR2
#define CHIP_TICK_FLAG OCF2A
#define CHIP_RECEIVED_vect USART_RX_vect
#define CHIP_SERIAL_FORMAT (_BV(UCSZ01) | _BV(UCSZ00))

#define CHIP_TIMER0_MODE TCCR0A
#define CHIP_TIMER0_CLOCK TCCR0B
#define CHIP_TIMER0_COMPARE(output) ((output) == PWM_0A ? &OCR0A : &OCR0B)
#define CHIP_TIMER0_INVERTED(output) (3 << ((output) == PWM_0A ? COM0A0 : COM0B0))

static inline void chip_start_tick(uint8_t top, uint8_t clock) {
  TCCR2A = _BV(WGM21);
  OCR2A = top;
  TIMSK2 = _BV(OCIE2A);
  TCCR2B = clock;
}

static inline void chip_drive_pwm_pin(uint8_t output) {
  if (output == PWM_1A || output == PWM_1B) {
    DDRB |= output == PWM_1A ? _BV(PB1) : _BV(PB2);
  } else {
    DDRD |= output == PWM_0A ? _BV(PD6) : _BV(PD5);
  }
}

/* Pull-ups, and an interrupt at each edge of either line. */
static inline void chip_watch_encoder(uint8_t encoder) {
  if (encoder == ENCODER_INT0) {
    PORTD |= _BV(PD2) | _BV(PD3);
    EICRA = _BV(ISC00) | _BV(ISC10);
    EIMSK = _BV(INT0) | _BV(INT1);
  } else if (encoder == ENCODER_PCINT2) {
    PORTD |= _BV(PD4) | _BV(PD7);
    PCMSK2 = _BV(PD4) | _BV(PD7);
    PCICR |= _BV(PCIE2);
  } else {
    PORTC |= _BV(PC4) | _BV(PC5);
    PCMSK1 = _BV(PC4) | _BV(PC5);
    PCICR |= _BV(PCIE1);
  }
}

/* A in bit 0, and B in bit 1. */
static inline __attribute__((always_inline)) uint8_t chip_encoder_lines(uint8_t encoder) {
  if (encoder == ENCODER_PCINT2) {
    const uint8_t pins = PIND;
    return (uint8_t)(((pins >> PD4) & 1) | ((pins >> (PD7 - 1)) & 2));
  }
  return (uint8_t)(encoder == ENCODER_INT0 ? PIND >> PD2 : PINC >> PC4) & 3;
}

#endif
