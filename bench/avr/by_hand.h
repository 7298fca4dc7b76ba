/* Pid.mo as one would write it by hand. As in generated code, the gains may change between steps.
 */
#include <stdint.h>

typedef struct {
  float setpoint, measured, command;
  float kp, ki_times_period, kd_over_period;
  float error, integral;
} float_pid;

typedef struct {
  /* Q4.11 */
  int16_t setpoint, measured, command;
  /* Q3.12, Q-4.19 and Q3.12 */
  int16_t kp, ki_times_period, kd_over_period;
  /* Q5.10 and Q4.11 */
  int16_t error, integral;
} fixed_pid;

void float_pid_step(float_pid* pid);
void fixed_pid_step(fixed_pid* pid);
