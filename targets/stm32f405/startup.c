/* The vector table, and what runs from reset to main. */
#include "registers.h"

extern uint32_t board_data_image[], board_data_begin[], board_data_end[];
extern uint32_t board_zeros_begin[], board_zeros_end[], board_stack_top[];

int main(void);

/* The program defines the first, and those of the others that it uses. */
void board_on_fault(void);

static void unexpected(void) {
  board_on_fault();
}

void board_on_tick(void) __attribute__((weak, alias("unexpected")));
void board_on_step(void) __attribute__((weak, alias("unexpected")));
void board_on_task(void) __attribute__((weak, alias("unexpected")));
void board_on_serial(void) __attribute__((weak, alias("unexpected")));

/* It must use no float, since the unit for those is still off. */
__attribute__((target("general-regs-only"))) void board_reset(void) {
  SCB_CPACR |= 0xFu << 20;
  __asm__ volatile("dsb\n\tisb" ::: "memory");

  const uint32_t* from = board_data_image;
  for (reg* to = board_data_begin; to != board_data_end; ++to) {
    *to = *from++;
  }
  for (reg* to = board_zeros_begin; to != board_zeros_end; ++to) {
    *to = 0;
  }
  main();
  board_on_fault();
}

/* An interrupt with no entry faults, and so ends in board_on_fault too. */
__attribute__((section(".vectors"), used)) static void (*const vectors[16 + IRQ_COUNT])(void) = {
    [0] = (void (*)(void))board_stack_top,
    [1] = board_reset,
    [2 ... 6] = unexpected,
    [14] = board_on_step,
    [15] = board_on_tick,
    [16 + IRQ_USART1... 16 + IRQ_USART3] = board_on_serial,
    [16 + IRQ_UART5] = board_on_serial,
    [16 + IRQ_USART6] = board_on_serial,
    [16 + IRQ_FIRST_TASK... 16 + IRQ_LAST_TASK] = board_on_task,
};
