/* The order of work in any firmware: the fast step, the slower tasks below it, and the link last.
   A board's interrupts call these functions. */
#ifndef TRIMTAB_CONTROL_H
#define TRIMTAB_CONTROL_H

#include <stdint.h>

#include "settings.h"

/* Why the controller stopped. Smaller codes are the law's own traps. */
#define CONTROL_OVERRUN 0xFFFFu
#define CONTROL_PROCESSOR_FAULT 0xFFFEu
#define CONTROL_DEVICE_FAULT 0xFFFDu
#define CONTROL_NOT_A_NUMBER 0xFFFCu

/* 0 until the controller stops, which is for good. */
extern volatile uint16_t trimtab_fault;
/* Ticks at which no step could begin, since a step or a task was late. */
extern volatile uint32_t trimtab_overruns;

/* Sets up the law, the devices and the link, with the outputs at their safe values. */
void control_init(void);

/* Call it once a period, from where it can interrupt a step. If it returns 1, call control_step. */
int control_tick(void);
void control_step(void);

/* For a board that finds by itself that a tick has passed with no step. */
void control_overrun(void);

/* Runs a task that board_start_task asked for. */
void control_task(uint8_t task);

/* Serves the link. Returns 1 if it has more to do, and 0 if the processor may sleep. */
int control_idle(void);

/* Stops the controller, and gives each output its safe value. The link goes on. */
void control_fail(uint16_t fault);

/* Each board has this function, beside the drivers of its board.h. It has control_task called once
   the step is over. A task may be interrupted by the step, and by tasks with smaller numbers. */
void board_start_task(uint8_t task);

/* Each of these may be defined in a file named user*.c. controller.h has two more. */
void user_init(void);
void user_idle(void);
void user_safe(void);

#endif
