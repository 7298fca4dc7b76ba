#include "control.h"

#include "board.h"
#include "wiring.h"

/* So many steps in time make up for the overruns before them. */
enum { STEPS_TO_FORGIVE = 100 };

volatile uint16_t trimtab_fault;
volatile uint32_t trimtab_overruns;

static volatile uint8_t stepping;
static volatile uint8_t steps_in_time;
static volatile int32_t recent_overruns;

#if TRIMTAB_LINK
static trimtab_link link;
#endif

__attribute__((weak)) void user_init(void) {}
__attribute__((weak)) void user_idle(void) {}
__attribute__((weak)) void user_safe(void) {}

#if TRIMTAB_TASKS > 0

static volatile uint8_t task_busy[TRIMTAB_TASKS];
/* Steps that may still begin before the one that needs the task's results. */
static uint32_t task_slack[TRIMTAB_TASKS];

/* With `late`, only a task that the next step needs counts. */
static uint8_t is_a_task_busy(uint8_t late) {
  for (uint8_t task = 0; task < TRIMTAB_TASKS; ++task) {
    if (task_busy[task] && (!late || task_slack[task] == 0)) {
      return 1;
    }
  }
  BOARD_BARRIER();
  return 0;
}

static void start_tasks(void) {
  for (uint8_t task = 0; task < TRIMTAB_TASKS; ++task) {
    const uint32_t steps = wiring_task_due(task);
    if (steps != 0) {
      task_slack[task] = steps - 1;
      task_busy[task] = 1;
      board_start_task(task);
    } else if (task_slack[task] != 0) {
      --task_slack[task];
    }
  }
}

void control_task(uint8_t task) {
  const uint16_t trap = wiring_task(task);
  if (trap != 0) {
    control_fail(trap);
  }
  BOARD_BARRIER();
  task_busy[task] = 0;
}

#else

static uint8_t is_a_task_busy(uint8_t late) {
  (void)late;
  return 0;
}

static void start_tasks(void) {}

void control_task(uint8_t task) {
  (void)task;
}

#endif

void control_init(void) {
  wiring_init_law();
  wiring_init();
#if TRIMTAB_LINK
  wiring_init_link(&link);
  board_serial_init(TRIMTAB_LINK_PORT, TRIMTAB_LINK_BAUD, 0, 1);
#endif
  user_init();
}

void control_fail(uint16_t fault) {
  if (trimtab_fault != 0) {
    return;
  }
  trimtab_fault = fault;
#if TRIMTAB_LINK
  link.fault = fault;
#endif
  wiring_write_safe();
  user_safe();
}

void control_overrun(void) {
  ++trimtab_overruns;
#if TRIMTAB_LINK
  link.overruns = trimtab_overruns;
#endif
  steps_in_time = 0;
  if (TRIMTAB_OVERRUNS >= 0 && ++recent_overruns > TRIMTAB_OVERRUNS) {
    control_fail(CONTROL_OVERRUN);
  }
}

int control_tick(void) {
  if (trimtab_fault != 0) {
    return 0;
  }
  if (stepping || is_a_task_busy(1)) {
    control_overrun();
    return 0;
  }

  if (TRIMTAB_OVERRUNS > 0 && ++steps_in_time == STEPS_TO_FORGIVE) {
    recent_overruns = 0;
  }
  stepping = 1;
  return 1;
}

void control_step(void) {
#if TRIMTAB_LINK
  if (!is_a_task_busy(0)) {
    trimtab_link_before_step(&link);
  }
#endif
  wiring_read();
  const uint16_t trap = wiring_compute();
  if (trap != 0) {
    control_fail(trap);
  }

  if (trimtab_fault == 0) {
    wiring_write();
    wiring_report();
    /* A fault may have interrupted the writing, which then went on over the safe values. */
    if (trimtab_fault != 0) {
      wiring_write_safe();
      user_safe();
    }
  }
#if TRIMTAB_LINK
  trimtab_link_after_step(&link);
#endif
  if (trimtab_fault == 0) {
    start_tasks();
  }
  stepping = 0;
}

int control_idle(void) {
  int more = 0;
#if TRIMTAB_LINK
  const int received = board_serial_get(TRIMTAB_LINK_PORT);
  if (received >= 0) {
    trimtab_link_receive(&link, (unsigned char)received);
    more = 1;
  }

  if (board_serial_has_room(TRIMTAB_LINK_PORT)) {
    const int byte = trimtab_link_transmit(&link);
    if (byte >= 0) {
      board_serial_put(TRIMTAB_LINK_PORT, (uint8_t)byte);
      more = 1;
    }
  }
#endif
  user_idle();
  return more;
}
