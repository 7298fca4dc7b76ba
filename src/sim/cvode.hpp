// SUNDIALS CVODE (BDF with root finding) behind a small interface that has none of its headers.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace trimtab::sim {

class Cvode {
public:
  /// Fills its last argument. Returns false where the model has no value, and a shorter step might.
  using Function = std::function<bool(double time, const double* states, double* values)>;

  struct Problem {
    Function derivatives;
    /// Only their falling through zero counts.
    Function indicators;
    std::int64_t indicator_count = 0;
    double relative_tolerance = 0;
    /// One for each state. There is at least one.
    std::vector<double> absolute_tolerances;
    double longest_step = 0;
  };

  enum class Outcome : std::uint8_t {
    arrived,
    /// An indicator has fallen through zero.
    crossed,
    /// It has taken many steps, and can be asked to go on.
    paused,
    failed,
  };

  explicit Cvode(Problem problem);
  ~Cvode();
  Cvode(const Cvode&) = delete;
  Cvode& operator=(const Cvode&) = delete;

  /// Forgets the past, and starts from `states()`.
  void restart(double time);

  /// Integrates towards `target`, and never evaluates the model past `barrier`.
  Outcome advance(double target, double barrier);

  [[nodiscard]] double time() const;
  [[nodiscard]] std::span<double> states() const;
  [[nodiscard]] std::int64_t steps() const;

  /// After a failure: why, in the user's terms.
  [[nodiscard]] std::string failure() const;
  /// The state whose error estimate holds the step size down.
  [[nodiscard]] std::size_t least_accurate_state() const;

private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
};

}  // namespace trimtab::sim
