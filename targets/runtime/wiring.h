/* What the generated files in glue/ do for control.c. */
#ifndef TRIMTAB_WIRING_H
#define TRIMTAB_WIRING_H

#include <stdint.h>

#include "settings.h"
#include "trimtab_link.h"

void wiring_init_law(void);
void wiring_init(void);
void wiring_init_link(trimtab_link* link);

void wiring_read(void);
/* Returns 0, or the code of a trap, as wiring_task does. */
uint16_t wiring_compute(void);
void wiring_write(void);
void wiring_write_safe(void);
/* Shows the outputs to the user's hook. */
void wiring_report(void);

/* The steps that a task may take if the last step made it due, and otherwise 0. */
uint32_t wiring_task_due(uint8_t task);
uint16_t wiring_task(uint8_t task);

#endif
