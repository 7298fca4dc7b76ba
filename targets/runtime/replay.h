/* The main function of what `trimtab verify` runs. It reads a number of steps, and then each step's
   inputs. It writes each step's trap and outputs, and at last its worst times and its stack. */
#ifndef TRIMTAB_REPLAY_H
#define TRIMTAB_REPLAY_H

#include "probe.h"

#define TAKE(type, place)               \
  do {                                  \
    type taken_ = 0;                    \
    probe_read(&taken_, sizeof taken_); \
    (place) = taken_;                   \
  } while (0)

#define GIVE(type, value)                \
  do {                                   \
    const type given_ = (value);         \
    probe_write(&given_, sizeof given_); \
  } while (0)

static void replay_take_inputs(void);
static int replay_tasks(int trap);
static void replay_give_outputs(void);

static void replay_note(uint32_t* worst, uint32_t time, uint32_t overhead) {
  if (time > overhead && time - overhead > *worst) {
    *worst = time - overhead;
  }
}

int main(void) {
  uint32_t steps = 0;
  uint32_t worst_step = 0;
  uint32_t worst_with_tasks = 0;
  probe_init();
  TAKE(uint32_t, steps);
  const uint32_t first = probe_clock();
  const uint32_t overhead = probe_clock() - first;

  REPLAY_INIT();
  for (int trap = 0; steps != 0 && trap == 0; --steps) {
    replay_take_inputs();
    const uint32_t began = probe_clock();
    trap = REPLAY_STEP();
    const uint32_t stepped = probe_clock();
    trap = replay_tasks(trap);
    replay_note(&worst_with_tasks, probe_clock() - began, 2 * overhead);
    replay_note(&worst_step, stepped - began, overhead);

    GIVE(int32_t, trap);
    if (trap == 0) {
      replay_give_outputs();
    }
  }

  GIVE(uint32_t, worst_step);
  GIVE(uint32_t, worst_with_tasks);
  GIVE(uint32_t, probe_stack());
  probe_end();
  return 0;
}

#endif
