// PendulumStar with Boost.odeint's rk4. The compiler is given N as SIZE.
// Takes the number of steps, and prints the seconds they took, theta[1], theta[N] and omega[N].

#include <boost/array.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4_classic.hpp>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <string>

namespace {

/// The angles, then the speeds. A fixed size lets odeint unroll and vectorise its loops.
using State = boost::array<double, std::size_t{2} * SIZE>;

constexpr double step = 0.001;

// Too large for the stack.
State state;
boost::numeric::odeint::runge_kutta4_classic<State> stepper;

constexpr auto pendulums = [](const State& x, State& slope, double /*time*/) {
  const double first_theta = x[0];
  const double first_omega = x[SIZE];
  for (int i = 0; i < SIZE; ++i) {
    slope[i] = x[SIZE + i] + (first_theta - x[i]);
    slope[SIZE + i] = (first_omega - x[SIZE + i]) - std::sin(x[i]);
  }
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    return 2;
  }
  const long steps = std::stol(argv[1]);
  for (int i = 0; i < SIZE; ++i) {
    state[i] = 0.5 + static_cast<double>(i) / SIZE;
  }

  const auto start = std::chrono::steady_clock::now();
  for (long done = 0; done < steps; ++done) {
    stepper.do_step(pendulums, state, static_cast<double>(done) * step, step);
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

  std::printf("%.9f %.17g %.17g %.17g\n", seconds.count(), state[0], state[SIZE - 1],
              state[2 * SIZE - 1]);
  return 0;
}
