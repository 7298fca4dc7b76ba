/* The registers that the drivers use, by the names of ST's reference manual RM0090. */
#ifndef TRIMTAB_REGISTERS_H
#define TRIMTAB_REGISTERS_H

#include <stdint.h>

typedef volatile uint32_t reg;

#define BIT(n) (1u << (n))
#define REGISTER(address) (*(reg*)(address))

typedef struct {
  reg MODER, OTYPER, OSPEEDR, PUPDR, IDR, ODR, BSRR, LCKR, AFR[2];
} gpio_registers;

typedef struct {
  reg CR1, CR2, SMCR, DIER, SR, EGR, CCMR[2], CCER, CNT, PSC, ARR, RCR, CCR[4], BDTR;
} timer_registers;

typedef struct {
  reg SR, DR, BRR, CR1, CR2, CR3;
} usart_registers;

typedef struct {
  reg CR1, CR2, SR, DR;
} spi_registers;

typedef struct {
  reg SR, CR1, CR2, SMPR1, SMPR2, JOFR[4], HTR, LTR, SQR1, SQR2, SQR3, JSQR, JDR[4], DR;
} adc_registers;

/* A pin is sixteen times its port, plus its bit. */
#define PA(bit) (bit)
#define PB(bit) (16 + (bit))
#define PC(bit) (32 + (bit))
#define PD(bit) (48 + (bit))
#define GPIO(pin) ((gpio_registers*)(0x40020000u + (0x400u * ((pin) / 16))))

#define APB1 0x40000000u
#define APB2 0x40010000u
#define TIM1 ((timer_registers*)0x40010000u)
#define TIM2 ((timer_registers*)0x40000000u)
#define TIM3 ((timer_registers*)0x40000400u)
#define TIM4 ((timer_registers*)0x40000800u)
#define TIM5 ((timer_registers*)0x40000C00u)
#define TIM8 ((timer_registers*)0x40010400u)
#define SPI2 ((spi_registers*)0x40003800u)
#define ADC1 ((adc_registers*)0x40012000u)
#define ADC_CCR REGISTER(0x40012304u)
#define DAC_CR REGISTER(0x40007400u)
#define DAC_DHR12R1 REGISTER(0x40007408u)
#define DAC_DHR12R2 REGISTER(0x40007414u)

#define RCC_CR REGISTER(0x40023800u)
#define RCC_PLLCFGR REGISTER(0x40023804u)
#define RCC_CFGR REGISTER(0x40023808u)
#define RCC_AHB1ENR REGISTER(0x40023830u)
#define RCC_APB1ENR REGISTER(0x40023840u)
#define RCC_APB2ENR REGISTER(0x40023844u)
#define FLASH_ACR REGISTER(0x40023C00u)

/* Of the Cortex-M4 itself. */
#define SYST_CSR REGISTER(0xE000E010u)
#define SYST_RVR REGISTER(0xE000E014u)
#define SYST_CVR REGISTER(0xE000E018u)
#define NVIC_ISER ((reg*)0xE000E100u)
#define NVIC_ISPR ((reg*)0xE000E200u)
#define NVIC_IPR ((volatile uint8_t*)0xE000E400u)
#define SCB_ICSR REGISTER(0xE000ED04u)
#define SCB_SHPR3 REGISTER(0xE000ED20u)
#define SCB_CPACR REGISTER(0xE000ED88u)

enum {
  IRQ_USART1 = 37,
  IRQ_USART2 = 38,
  IRQ_USART3 = 39,
  IRQ_UART5 = 53,
  IRQ_USART6 = 71,
  /* The tasks borrow the seven lines of high-speed USB, the camera and the cryptographic units. */
  IRQ_FIRST_TASK = 74,
  IRQ_LAST_TASK = 80,
  IRQ_COUNT = 82
};

/* A smaller number interrupts a greater. */
enum { PRIORITY_TICK, PRIORITY_SERIAL, PRIORITY_STEP, PRIORITY_FIRST_TASK };

static inline void enable_interrupt(uint32_t irq, uint32_t priority) {
  NVIC_IPR[irq] = (uint8_t)(priority << 4);
  NVIC_ISER[irq / 32] = BIT(irq % 32);
}

/* The line of the interrupt that is being served. */
static inline uint32_t active_interrupt(void) {
  return (SCB_ICSR & 0x1FFu) - 16;
}

/* QEMU has no clock controller, and reads zero there. A real chip always has an oscillator on. */
static inline int is_emulated(void) {
  return RCC_CR == 0;
}

#endif
