/* Steps the three controllers on the same inputs, and gives each one's cycles and command. */
#include "Pid.h"
#include "by_hand.h"
#include "probe.h"

static Pid_instance generated;
static float_pid plain = {.kp = 1.1f, .ki_times_period = 0.013f, .kd_over_period = 2.3f};
static fixed_pid careful = {.kp = 4506, .ki_times_period = 6816, .kd_over_period = 9421};
static uint32_t began;

static __attribute__((noinline)) void begin(void) {
  began = probe_clock();
}

static __attribute__((noinline)) void end(void) {
  const uint32_t cycles = probe_clock() - began;
  probe_write(&cycles, sizeof cycles);
}

int main(void) {
  Pid_init(&generated);
  begin();
  end();

  /* In Q4.11. */
  for (int16_t inputs[2]; probe_read(inputs, sizeof inputs);) {
    generated.inputs.setpoint = careful.setpoint = inputs[0];
    generated.inputs.measured = careful.measured = inputs[1];
    plain.setpoint = inputs[0] / 2048.0f;
    plain.measured = inputs[1] / 2048.0f;

    begin();
    Pid_step(&generated);
    end();
    begin();
    float_pid_step(&plain);
    end();
    begin();
    fixed_pid_step(&careful);
    end();

    const int32_t commands[] = {generated.outputs.command, (int32_t)(plain.command * 2048),
                                careful.command};
    probe_write(commands, sizeof commands);
  }
  probe_end();
  return 0;
}
