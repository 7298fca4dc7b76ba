/* Start-up, the tick and the interrupts of the ATmega chips. The step and the tasks run inside the
   tick's interrupt with interrupts on, so that encoders, bytes and later ticks come first. */
#include "board.h"

#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "queue.h"

uint8_t board_timer_clocks[2];
uint8_t board_pwm_outputs;

/* ---- ADC */

/* The slowest clock, down to 1/128, at which all conversions take a third of a period or less. */
static uint8_t adc_clock_bits(void) {
  const uint64_t cycles =
      (uint64_t)TRIMTAB_TICK_PRESCALER * TRIMTAB_TICK_COUNTS * TRIMTAB_TICK_DIVIDER;
  const uint64_t clocks = 3 * 13 * (uint64_t)TRIMTAB_ADC_CHANNELS;
  return 4 + (32 * clocks <= cycles) + (64 * clocks <= cycles) + (128 * clocks <= cycles);
}

uint16_t board_adc_read(uint8_t channel) {
  ADMUX = _BV(REFS0) | channel;
  ADCSRA = _BV(ADEN) | _BV(ADSC) | adc_clock_bits();
  loop_until_bit_is_clear(ADCSRA, ADSC);
  return ADC;
}

void board_adc_init(uint8_t channel) {
  /* The first conversion takes twice as long. */
  board_adc_read(channel);
}

/* ---- Encoders */

static volatile struct {
  uint16_t count;
  /* A in bit 0 and B in bit 1, as last seen. */
  uint8_t lines;
  uint8_t missed;
} encoders[CHIP_ENCODERS];

BOARD_DRIVER void follow(uint8_t encoder) {
  const uint8_t now = chip_encoder_lines(encoder);
  const uint8_t before = encoders[encoder].lines;
  const uint8_t changed = now ^ before;
  encoders[encoder].lines = now;
  if (changed == 3) {
    encoders[encoder].missed = changed;
  } else if (changed != 0) {
    /* Forwards, A leads: the new A differs from the old B. */
    if ((now ^ (before >> 1)) & 1) {
      ++encoders[encoder].count;
    } else {
      --encoders[encoder].count;
    }
  }
}

#ifdef TRIMTAB_USES_INT0
ISR(INT0_vect) {
  follow(ENCODER_INT0);
}
ISR(INT1_vect, ISR_ALIASOF(INT0_vect));
#endif

#ifdef TRIMTAB_USES_PCINT1
ISR(PCINT1_vect) {
  follow(ENCODER_PCINT1);
}
#endif

#ifdef TRIMTAB_USES_PCINT2
ISR(PCINT2_vect) {
  follow(ENCODER_PCINT2);
}
#endif

void board_encoder_init(uint8_t encoder) {
  chip_watch_encoder(encoder);
}

/* A shaft may be turning already, so this comes just before interrupts are let in. */
static void start_encoders(void) {
  for (uint8_t encoder = 0; encoder < CHIP_ENCODERS; ++encoder) {
    encoders[encoder].lines = chip_encoder_lines(encoder);
  }
}

uint16_t board_encoder_read(uint8_t encoder) {
  uint16_t count = 0;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    count = encoders[encoder].count;
  }
  if (encoders[encoder].missed) {
    control_fail(CONTROL_DEVICE_FAULT);
  }
  return count;
}

/* ---- SPI */

void board_spi_exchange(uint8_t bus, uint8_t* bytes, uint16_t size) {
  (void)bus;
  for (; size != 0; --size, ++bytes) {
    SPDR = *bytes;
    loop_until_bit_is_set(SPSR, SPIF);
    *bytes = SPDR;
  }
}

/* ---- The serial port */

#ifdef TRIMTAB_USES_USART0

uint16_t board_serial_pause;
static queue received;
static queue to_send;

#if TRIMTAB_SERIAL_READS
/* In counts of the tick's timer: when it last began again, and when the last byte came. */
static volatile uint32_t tick_began;
static uint32_t byte_came;

static uint16_t pause_mark(void) {
  const uint32_t before = byte_came;
  byte_came = tick_began + TCNT2;
  /* The timer may have begun again with its interrupt still to come. */
  if (bit_is_set(CHIP_TICK_FLAGS, CHIP_TICK_FLAG)) {
    byte_came = tick_began + TRIMTAB_TICK_COUNTS + TCNT2;
  }
  return byte_came - before > board_serial_pause ? QUEUE_AFTER_PAUSE : 0;
}
#else
static uint16_t pause_mark(void) {
  return 0;
}
#endif

ISR(CHIP_RECEIVED_vect) {
  queue_put(&received, UDR0 | pause_mark());
}

ISR(USART_UDRE_vect) {
  const int byte = queue_get(&to_send);
  if (byte < 0) {
    UCSR0B &= (uint8_t)~_BV(UDRIE0);
  } else {
    UDR0 = (uint8_t)byte;
  }
}

int board_serial_get(uint8_t port) {
  (void)port;
  return queue_get(&received);
}

int board_serial_has_room(uint8_t port) {
  (void)port;
  return queue_has_room(&to_send);
}

void board_serial_put(uint8_t port, uint8_t byte) {
  (void)port;
  queue_put(&to_send, byte);
  UCSR0B |= _BV(UDRIE0);
}

#endif

/* ---- The tick and the tasks */

#if TRIMTAB_TASKS > 0
static volatile uint8_t task_waits[TRIMTAB_TASKS];
static volatile uint8_t task_under_way = TRIMTAB_TASKS;

void board_start_task(uint8_t task) {
  task_waits[task] = 1;
}

/* Runs those that are faster than the task that this tick has interrupted. */
static void run_tasks(void) {
  cli();
  const uint8_t interrupted = task_under_way;
  for (uint8_t task = 0; task < interrupted; ++task) {
    while (task_waits[task]) {
      task_waits[task] = 0;
      task_under_way = task;
      sei();
      control_task(task);
      cli();
    }
  }
  task_under_way = interrupted;
  sei();
}
#else
static void run_tasks(void) {}
#endif

#if TRIMTAB_SERIAL_READS
/* No byte may come before the time is brought up to date. */
ISR(CHIP_TICK_vect) {
  tick_began += TRIMTAB_TICK_COUNTS;
  sei();
#else
ISR(CHIP_TICK_vect, ISR_NOBLOCK) {
#endif
  static uint16_t countdown = 1;
  wdt_reset();
  if (TRIMTAB_TICK_DIVIDER > 1) {
    if (--countdown != 0) {
      return;
    }
    countdown = TRIMTAB_TICK_DIVIDER;
  }

  if (control_tick()) {
    control_step();
    run_tasks();
  }
}

ISR(BADISR_vect) {
  control_fail(CONTROL_PROCESSOR_FAULT);
}

/* All timers start together, so that each step begins between two pulses. */
static void start_timers(void) {
  const uint16_t prescaler = TRIMTAB_TICK_PRESCALER;
  chip_start_tick(TRIMTAB_TICK_COUNTS - 1, 1 + (prescaler > 1) + (prescaler > 8) +
                                               (prescaler > 32) + (prescaler > 64) +
                                               (prescaler > 128) + (prescaler > 256));
  TCCR1B |= board_timer_clocks[1];
  CHIP_TIMER0_CLOCK |= board_timer_clocks[0];
  for (uint8_t output = 0, left = board_pwm_outputs; left != 0; ++output, left >>= 1) {
    if (left & 1) {
      chip_drive_pwm_pin(output);
    }
  }
}

int main(void) {
  /* The watchdog finds what keeps even the tick from running, such as a storm of edges. */
  const uint8_t was_stuck = bit_is_set(CHIP_RESET_FLAGS, WDRF);
  CHIP_RESET_FLAGS = 0;
  wdt_disable();

  control_init();
  if (was_stuck) {
    control_fail(CONTROL_OVERRUN);
  }
  start_timers();
  wdt_enable(WDTO_60MS);
  set_sleep_mode(SLEEP_MODE_IDLE);
  start_encoders();
  sei();

  for (;;) {
    if (!control_idle()) {
      sleep_mode();
    }
  }
}
