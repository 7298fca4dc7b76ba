#include "by_hand.h"

static inline float limited(float x) {
  return x > 10.0f ? 10.0f : x < -10.0f ? -10.0f : x;
}

void float_pid_step(float_pid* pid) {
  const float error = pid->setpoint - pid->measured;
  pid->integral = limited(pid->integral + (pid->ki_times_period * error));
  pid->command =
      limited((pid->kp * error) + pid->integral + (pid->kd_over_period * (error - pid->error)));
  pid->error = error;
}

enum { TEN = 10 * 2048 };

/* It rounds its products to nearest, and nothing overflows within the model's ranges. It takes the
   inputs on trust, and moves whole bytes where it can, since an AVR shifts one bit at a time. */
void fixed_pid_step(fixed_pid* pid) {
  const int16_t error = (pid->setpoint >> 1) - (pid->measured >> 1);
  const int16_t change = (error >> 1) - (pid->error >> 1); /* Q6.9 */
  pid->error = error;

  const int16_t gained = (int16_t)(((int32_t)pid->ki_times_period * error) >> 16); /* Q2.13 */
  int16_t integral = pid->integral + ((gained + 2) >> 2);
  integral = integral > TEN ? TEN : integral < -TEN ? -TEN : integral;
  pid->integral = integral;

  const int32_t sum = ((int32_t)pid->kp * error) + ((int32_t)pid->kd_over_period * change * 2);
  const __int24 command = ((__int24)((sum + 1024) >> 8) >> 3) + integral;
  pid->command = command > TEN ? TEN : command < -TEN ? -TEN : (int16_t)command;
}
