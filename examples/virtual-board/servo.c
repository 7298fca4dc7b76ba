/* A position servo for an ATmega328P at 16 MHz. It knows nothing of Trimtab. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

enum { EDGES_A_TURN = 1024, FULL_DUTY = 1023, KNOB_CENTRE = 512, EDGES_A_KNOB_STEP = 8 };

static volatile int16_t count;

/* A is on PD2, B on PD3 and the index on PD4. */
ISR(INT0_vect) {
  /* By the old and the new levels of B and A. */
  static const int8_t moves[16] = {0, 1, -1, 0, -1, 0, 0, 1, 1, 0, 0, -1, 0, -1, 1, 0};
  static uint8_t levels;
  const uint8_t pins = PIND;
  levels = (uint8_t)((levels << 2) | ((pins >> PD2) & 3)) & 15;
  const int16_t now = count + moves[levels];
  count = now;
  if ((pins & _BV(PD4)) && now % EDGES_A_TURN != 0) {
    PORTB |= _BV(PB5);
  }
}
ISR(INT1_vect, ISR_ALIASOF(INT0_vect));

static void drive(int32_t duty) {
  const int32_t size = duty < 0 ? -duty : duty;
  OCR1A = size < FULL_DUTY ? (uint16_t)size : FULL_DUTY;
  if (duty < 0) {
    PORTB |= _BV(PB0);
  } else {
    PORTB &= (uint8_t)~_BV(PB0);
  }
}

/* A PD controller, once a millisecond. */
ISR(TIMER0_COMPA_vect) {
  static int16_t before;
  const int16_t position = count;
  sei();

  const int16_t wanted = (int16_t)(((int16_t)ADC - KNOB_CENTRE) * EDGES_A_KNOB_STEP);
  const int32_t duty = (6 * (int32_t)(wanted - position)) - (80 * (int32_t)(position - before));
  before = position;
  drive(bit_is_clear(PIND, PD7) ? duty : 0);
}

int main(void) {
  DDRB = _BV(PB0) | _BV(PB1) | _BV(PB5);
  PORTD = _BV(PD7);

  /* Phase-correct PWM of ten bits, at 7.8 kHz. */
  TCCR1A = _BV(COM1A1) | _BV(WGM11) | _BV(WGM10);
  TCCR1B = _BV(CS10);

  /* The ADC runs freely. */
  ADMUX = _BV(REFS0);
  ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADATE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);

  EICRA = _BV(ISC00) | _BV(ISC10);
  EIMSK = _BV(INT0) | _BV(INT1);

  TCCR0A = _BV(WGM01);
  OCR0A = 249;
  TCCR0B = _BV(CS01) | _BV(CS00);
  TIMSK0 = _BV(OCIE0A);

  sei();
  for (;;) {
    sleep_mode();
  }
}
