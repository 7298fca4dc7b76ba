/* Where the ATmega32 has what the shared drivers use. */
#ifndef TRIMTAB_CHIP_H
#define TRIMTAB_CHIP_H

#include <avr/io.h>

enum { PWM_1A, PWM_1B, PWM_0A };
enum { ENCODER_INT0, CHIP_ENCODERS };
enum { CHIP_SPI_SS = 4, CHIP_SPI_MOSI = 5, CHIP_SPI_SCK = 7 };

#define CHIP_RESET_FLAGS MCUCSR
#define CHIP_TICK_vect TIMER2_COMP_vect
#define CHIP_TICK_FLAGS TIFR
#define CHIP_TICK_FLAG OCF2
#define CHIP_RECEIVED_vect USART_RXC_vect
/* UCSRC shares its address with UBRRH. */
#define CHIP_SERIAL_FORMAT (_BV(URSEL) | _BV(UCSZ1) | _BV(UCSZ0))

#define CHIP_TIMER0_MODE TCCR0
#define CHIP_TIMER0_CLOCK TCCR0
#define CHIP_TIMER0_COMPARE(output) (&OCR0)
#define CHIP_TIMER0_INVERTED(output) (3 << COM00)

/* The serial port, by the names that later chips give it. */
#define UDR0 UDR
#define UCSR0A UCSRA
#define UCSR0B UCSRB
#define UCSR0C UCSRC
#define UBRR0H UBRRH
#define UBRR0L UBRRL
#define U2X0 U2X
#define UPM01 UPM1
#define USBS0 USBS
#define RXEN0 RXEN
#define TXEN0 TXEN
#define RXCIE0 RXCIE
#define UDRIE0 UDRIE

static inline void chip_start_tick(uint8_t top, uint8_t clock) {
  OCR2 = top;
  TIMSK |= _BV(OCIE2);
  TCCR2 = _BV(WGM21) | clock;
}

static inline void chip_drive_pwm_pin(uint8_t output) {
  if (output == PWM_0A) {
    DDRB |= _BV(PB3);
  } else {
    DDRD |= output == PWM_1A ? _BV(PD5) : _BV(PD4);
  }
}

/* Pull-ups, and an interrupt at each edge of either line. */
static inline void chip_watch_encoder(uint8_t encoder) {
  (void)encoder;
  PORTD |= _BV(PD2) | _BV(PD3);
  MCUCR |= _BV(ISC00) | _BV(ISC10);
  GICR |= _BV(INT0) | _BV(INT1);
}

/* A in bit 0, and B in bit 1. */
static inline __attribute__((always_inline)) uint8_t chip_encoder_lines(uint8_t encoder) {
  (void)encoder;
  return (uint8_t)(PIND >> PD2) & 3;
}

#endif
