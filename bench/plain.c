// PendulumStar with rk4, as one would write it in C. The compiler is given N as SIZE.
// Takes the number of steps, and prints the seconds they took, theta[1], theta[N] and omega[N].

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
  double theta[SIZE];
  double omega[SIZE];
} State;

static const double step = 0.001;
static State state, trial, sum;

// Takes the slopes at `at`. Sets `sum` to `base` plus `weight` of them, and `trial` to the state
// plus `reach` of them, in one pass that stores no slope. With no reach, the sum is the new state.
static inline void stage(const State* at, const State* base, double weight, double reach) {
  const double first_theta = at->theta[0];
  const double first_omega = at->omega[0];
  for (int i = 0; i < SIZE; ++i) {
    const double speed = at->omega[i] + (first_theta - at->theta[i]);
    const double acceleration = (first_omega - at->omega[i]) - sin(at->theta[i]);
    const double theta = base->theta[i] + weight * speed;
    const double omega = base->omega[i] + weight * acceleration;
    if (reach == 0) {
      state.theta[i] = theta;
      state.omega[i] = omega;
    } else {
      sum.theta[i] = theta;
      sum.omega[i] = omega;
      trial.theta[i] = state.theta[i] + reach * speed;
      trial.omega[i] = state.omega[i] + reach * acceleration;
    }
  }
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int argc, char** argv) {
  if (argc != 2) {
    return 2;
  }
  const long steps = strtol(argv[1], NULL, 10);
  for (int i = 0; i < SIZE; ++i) {
    state.theta[i] = 0.5 + (double)i / SIZE;
  }

  const double start = now();
  for (long done = 0; done < steps; ++done) {
    stage(&state, &state, step / 6, step / 2);
    stage(&trial, &sum, step / 3, step / 2);
    stage(&trial, &sum, step / 3, step);
    stage(&trial, &sum, step / 6, 0);
  }
  const double seconds = now() - start;

  printf("%.9f %.17g %.17g %.17g\n", seconds, state.theta[0], state.theta[SIZE - 1],
         state.omega[SIZE - 1]);
  return 0;
}
