/* The clock, the tick and the priorities of the STM32F405. SysTick only looks for an overrun, and
   leaves the step to PendSV. Each task has an interrupt of its own below that. */
#include "board.h"

enum { MOST_POLLS = 2000000 };

void board_await(const reg* status, uint32_t mask, uint32_t wanted) {
  for (uint32_t polls = 0; (*status & mask) != wanted && !is_emulated(); ++polls) {
    if (polls == MOST_POLLS) {
      control_fail(CONTROL_DEVICE_FAULT);
      return;
    }
  }
}

/* No output is set up yet, so there is nothing safer than to wait. */
static void await_clock(const reg* status, uint32_t bits) {
  while ((*status & bits) != bits && !is_emulated()) {
  }
}

/* 168 MHz from the PLL, with 42 MHz on APB1 and 84 MHz on APB2. */
static void start_clock(void) {
  const uint32_t multiply_by_336 = 336u << 6;
  const uint32_t usb_by_7 = 7u << 24;
  const uint32_t reserved = RCC_PLLCFGR & 0xF0BC8000u;
#ifdef BOARD_CRYSTAL
  RCC_CR |= BIT(16);
  await_clock(&RCC_CR, BIT(17));
  RCC_PLLCFGR = reserved | BOARD_CRYSTAL | multiply_by_336 | usb_by_7 | BIT(22);
#else
  RCC_PLLCFGR = reserved | 16 | multiply_by_336 | usb_by_7;
#endif
  RCC_CR |= BIT(24);
  await_clock(&RCC_CR, BIT(25));

  /* Five wait states, with prefetch and both caches. */
  FLASH_ACR = 5 | BIT(8) | BIT(9) | BIT(10);
  await_clock(&FLASH_ACR, 5);
  RCC_CFGR = (5u << 10) | (4u << 13);
  RCC_CFGR |= 2;
  await_clock(&RCC_CFGR, 2u << 2);
}

void board_on_tick(void) {
  static uint32_t countdown = 1;
  /* QEMU wakes from sleep as late as its computer does, which would pass for an overrun. */
  if (is_emulated()) {
    SYST_CVR = 0;
  }
  if (--countdown != 0) {
    return;
  }
  countdown = TRIMTAB_TICK_DIVIDER;
  if (control_tick()) {
    SCB_ICSR = BIT(28);
  }
}

void board_on_step(void) {
  control_step();
}

void board_start_task(uint8_t task) {
  const uint32_t irq = IRQ_FIRST_TASK + task;
  NVIC_ISPR[irq / 32] = BIT(irq % 32);
}

void board_on_task(void) {
  control_task((uint8_t)(active_interrupt() - IRQ_FIRST_TASK));
}

void board_on_fault(void) {
  control_fail(CONTROL_PROCESSOR_FAULT);
  for (;;) {
    __asm__ volatile("wfi");
  }
}

int main(void) {
  start_clock();
  control_init();

  for (int task = 0; task < TRIMTAB_TASKS; ++task) {
    enable_interrupt(IRQ_FIRST_TASK + task, PRIORITY_FIRST_TASK + task);
  }
  SCB_SHPR3 = (PRIORITY_TICK << 28) | (PRIORITY_STEP << 20);
  SYST_RVR = TRIMTAB_TICK_COUNTS - 1;
  SYST_CVR = 0;
  board_start_timers();
  SYST_CSR = BIT(0) | BIT(1) | BIT(2);

  for (;;) {
    if (!control_idle()) {
      __asm__ volatile("wfi");
    }
  }
}
