#include "board.h"
#include "queue.h"

enum { MODE_INPUT, MODE_OUTPUT, MODE_FUNCTION, MODE_ANALOGUE };
enum { APB1_HERTZ = 42000000, APB2_HERTZ = 84000000 };

static void set_field(reg* in, uint32_t position, uint32_t bits, uint32_t value) {
  const uint32_t shift = position * bits;
  *in = (*in & ~((BIT(bits) - 1) << shift)) | (value << shift);
}

/* Reading back gives the clock the two cycles that it needs to arrive. */
static void enable_clock(reg* enables, uint32_t bit) {
  *enables |= BIT(bit);
  (void)*enables;
}

/* The bit that enables one of these units follows from its address. */
static void enable_unit(const volatile void* unit) {
  const uint32_t address = (uint32_t)unit;
  enable_clock(address >= APB2 ? &RCC_APB2ENR : &RCC_APB1ENR, (address & 0xFFFFu) / 0x400u);
}

static void set_mode(uint32_t pin, uint32_t mode) {
  enable_clock(&RCC_AHB1ENR, pin / 16);
  set_field(&GPIO(pin)->MODER, pin % 16, 2, mode);
}

static void set_function(uint32_t pin, uint32_t function, int pull_up) {
  enable_clock(&RCC_AHB1ENR, pin / 16);
  set_field(&GPIO(pin)->AFR[pin % 16 / 8], pin % 8, 4, function);
  set_field(&GPIO(pin)->OSPEEDR, pin % 16, 2, 2);
  set_field(&GPIO(pin)->PUPDR, pin % 16, 2, pull_up ? 1 : 0);
  set_mode(pin, MODE_FUNCTION);
}

/* ---- Digital lines */

void board_input_init(uint32_t pin) {
  set_mode(pin, MODE_INPUT);
}

void board_output_init(uint32_t pin, uint8_t high) {
  enable_clock(&RCC_AHB1ENR, pin / 16);
  board_output_write(pin, high);
  set_mode(pin, MODE_OUTPUT);
}

/* ---- ADC and DAC */

void board_adc_init(uint32_t channel, uint32_t pin) {
  set_mode(pin, MODE_ANALOGUE);
  enable_unit(ADC1);
  /* 21 MHz, and 28 of its cycles to take a sample. */
  ADC_CCR = BIT(16);
  set_field(channel < 10 ? &ADC1->SMPR2 : &ADC1->SMPR1, channel % 10, 3, 2);
  ADC1->CR2 = BIT(0);
}

uint16_t board_adc_read(uint32_t channel, uint32_t pin) {
  (void)pin;
  ADC1->SQR3 = channel;
  ADC1->CR2 = BIT(0) | BIT(30);
  board_await(&ADC1->SR, BIT(1), BIT(1));
  return ADC1->DR & 0xFFFu;
}

void board_dac_init(uint32_t channel, uint32_t code) {
  set_mode(PA(3 + channel), MODE_ANALOGUE);
  enable_unit(&DAC_CR);
  board_dac_write(channel, code);
  DAC_CR |= BIT(16 * (channel - 1));
}

/* ---- Timers */

static timer_registers* pwm_timers[4];

static uint32_t function_of(const timer_registers* timer) {
  if (timer == TIM1 || timer == TIM2) {
    return 1;
  }
  return timer == TIM8 ? 3 : 2;
}

void board_pwm_init(timer_registers* timer, uint32_t channel, uint32_t pin, uint32_t prescaler,
                    uint32_t top, uint32_t high) {
  enable_unit(timer);
  /* It counts up and down. PWM mode 2 with preload puts each pulse in the middle of its period. */
  timer->CR1 = BIT(5) | BIT(7);
  timer->PSC = prescaler - 1;
  timer->ARR = top;
  set_field(&timer->CCMR[(channel - 1) / 2], (channel - 1) % 2, 8, (7u << 4) | BIT(3));
  board_pwm_write(timer, channel, pin, top, high);
  timer->CCER |= BIT(4 * (channel - 1));
  if (timer == TIM1 || timer == TIM8) {
    /* New values at every second turn of the count, and the main output on. */
    timer->RCR = 1;
    timer->BDTR = BIT(15);
  }
  timer->EGR = BIT(0);
  set_function(pin, function_of(timer), 0);

  timer_registers** slot = pwm_timers;
  while (*slot != 0 && *slot != timer) {
    ++slot;
  }
  *slot = timer;
}

void board_start_timers(void) {
  for (uint32_t slot = 0; slot < 4 && pwm_timers[slot] != 0; ++slot) {
    pwm_timers[slot]->CR1 |= BIT(0);
  }
}

void board_encoder_init(timer_registers* timer, uint32_t a, uint32_t b) {
  enable_unit(timer);
  set_function(a, function_of(timer), 1);
  set_function(b, function_of(timer), 1);
  /* Each line is its channel's input, filtered over four clocks, and every edge counts. */
  timer->CCMR[0] = 0x2121;
  timer->SMCR = 3;
  timer->ARR = timer == TIM2 || timer == TIM5 ? 0xFFFFFFFFu : 0xFFFFu;
  timer->CNT = 0;
  timer->CR1 = BIT(0);
}

/* ---- SPI master, in mode 0 */

void board_spi_init(spi_registers* bus) {
  enable_unit(bus);
  for (uint32_t pin = PB(13); pin <= PB(15); ++pin) {
    set_function(pin, 5, 0);
  }
}

void board_spi_begin(spi_registers* bus, uint32_t hertz) {
  uint32_t halvings = 0;
  while (halvings < 7 && ((uint32_t)APB1_HERTZ >> (halvings + 1)) > hertz) {
    ++halvings;
  }
  /* A master whose own select is held high by software. */
  bus->CR1 = BIT(2) | BIT(8) | BIT(9) | (halvings << 3);
  bus->CR1 |= BIT(6);
}

void board_spi_exchange(spi_registers* bus, uint8_t* bytes, uint16_t size) {
  for (; size != 0; --size, ++bytes) {
    bus->DR = *bytes;
    board_await(&bus->SR, BIT(0), BIT(0));
    *bytes = (uint8_t)bus->DR;
  }
  board_await(&bus->SR, BIT(7), 0);
}

/* ---- Serial ports */

/* Bits of both the status register and, as enables of their interrupts, CR1. */
enum { SERIAL_IDLE = BIT(4), SERIAL_RECEIVED = BIT(5), SERIAL_EMPTY = BIT(7) };
enum { SERIAL_PORTS = 7 };

static const struct {
  usart_registers* unit;
  uint8_t irq;
  uint8_t receiver;
  uint8_t transmitter;
  uint8_t function;
} ports[SERIAL_PORTS] = {
    [1] = {(usart_registers*)0x40011000u, IRQ_USART1, PB(7), PB(6), 7},
    [2] = {(usart_registers*)0x40004400u, IRQ_USART2, PA(3), PA(2), 7},
    [3] = {(usart_registers*)0x40004800u, IRQ_USART3, PC(11), PC(10), 7},
    [5] = {(usart_registers*)0x40005000u, IRQ_UART5, PD(2), PC(12), 8},
    [6] = {(usart_registers*)0x40011400u, IRQ_USART6, PC(7), PC(6), 8},
};

static struct {
  queue received;
  queue to_send;
  uint16_t pause_mark;
} traffic[SERIAL_PORTS];

void board_serial_init(uint32_t port, uint32_t baud, uint8_t parity, uint8_t stops) {
  usart_registers* const unit = ports[port].unit;
  const uint32_t hertz = (uint32_t)unit >= APB2 ? APB2_HERTZ : APB1_HERTZ;
  enable_unit(unit);
  set_function(ports[port].receiver, ports[port].function, 1);
  set_function(ports[port].transmitter, ports[port].function, 0);

  unit->BRR = (hertz + (baud / 2)) / baud;
  unit->CR2 = stops == 2 ? 2u << 12 : 0;
  /* On, both ways. Even parity takes a ninth bit. */
  unit->CR1 =
      BIT(13) | BIT(3) | BIT(2) | SERIAL_RECEIVED | SERIAL_IDLE | (parity ? BIT(12) | BIT(10) : 0);
  enable_interrupt(ports[port].irq, PRIORITY_SERIAL);
}

static void send(uint32_t port) {
  usart_registers* const unit = ports[port].unit;
  while (unit->SR & SERIAL_EMPTY) {
    const int byte = queue_get(&traffic[port].to_send);
    if (byte < 0) {
      unit->CR1 &= ~(uint32_t)SERIAL_EMPTY;
      return;
    }
    unit->DR = (uint32_t)byte;
  }
  unit->CR1 |= SERIAL_EMPTY;
}

void board_on_serial(void) {
  uint32_t port = 1;
  while (ports[port].irq != active_interrupt()) {
    ++port;
  }

  const uint32_t status = ports[port].unit->SR;
  if (status & (SERIAL_RECEIVED | SERIAL_IDLE)) {
    /* Reading the data clears both. */
    const uint8_t byte = (uint8_t)ports[port].unit->DR;
    if (status & SERIAL_RECEIVED) {
      queue_put(&traffic[port].received, byte | traffic[port].pause_mark);
    }
    traffic[port].pause_mark = status & SERIAL_IDLE ? QUEUE_AFTER_PAUSE : 0;
  }
  send(port);
}

int board_serial_get(uint32_t port) {
  return queue_get(&traffic[port].received);
}

int board_serial_has_room(uint32_t port) {
  return queue_has_room(&traffic[port].to_send);
}

void board_serial_put(uint32_t port, uint8_t byte) {
  queue_put(&traffic[port].to_send, byte);
  NVIC_ISPR[ports[port].irq / 32] = BIT(ports[port].irq % 32);
}
