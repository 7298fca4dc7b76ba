// A scenario that is bound to a plant. All is worked out beforehand, so a step allocates nothing.
#pragma once

#include "hil/plant.hpp"
#include "hil/scenario/judge.hpp"
#include "hil/scenario/tuning.hpp"

namespace trimtab::hil {

/// Who writes the plant's inputs. A recording has the faults in it already.
enum class Writer : std::uint8_t { nobody, controller, recording };

class Script {
public:
  /// Reports what does not fit the plant. `period` is the steps for each exchange. The scenario has
  /// to outlive it.
  Script(const Scenario& scenario, const Rig& rig, std::int64_t period, Writer writer,
         base::Diagnostics& diagnostics);

  /// The run calls this once, and then the others at each instant, in their order.
  void attach(const Plant& plant);
  void act(Plant& plant, std::span<double> inputs);
  void disturb_outputs(std::int64_t step, std::span<double> outputs);
  void disturb_inputs(std::int64_t step, std::span<double> inputs);
  void judge(const Plant& plant);

  /// One for each criterion.
  [[nodiscard]] std::vector<Verdict> verdicts() const;

private:
  struct Action {
    std::int64_t step = 0;
    Change change;
    /// Its position among the inputs, if it is one.
    std::optional<std::size_t> input;
    std::optional<Cell> cell;
  };

  struct Disturbance {
    std::size_t port = 0;
    Injector injector;
  };

  /// A signal, or else a number.
  struct Operand {
    std::optional<Signal> signal;
    double number = 0;
    std::optional<Cell> cell;

    [[nodiscard]] double value() const { return cell ? cell->get() : number; }
  };

  struct Trial {
    Judge judge;
    Operand signal;
    Operand less;
    Operand bound;
  };

  void add(const Setting& setting, Tuner& tuner);
  void add(const Fault& fault);
  void add(const Criterion& criterion);
  [[nodiscard]] Signal find(const Name& name) const;
  [[nodiscard]] std::int64_t step_from(std::optional<double> time) const;
  [[nodiscard]] std::int64_t step_until(std::optional<double> time) const;
  [[nodiscard]] std::size_t delay_of(const Fault& fault) const;
  void warn_if_late(std::int64_t step, base::Span span) const;

  const Rig& rig_;
  std::int64_t period_;
  Writer writer_;
  base::Diagnostics& diagnostics_;

  std::vector<Action> actions_;
  std::size_t next_action_ = 0;
  std::vector<Disturbance> of_inputs_;
  std::vector<Disturbance> of_outputs_;
  std::vector<Trial> trials_;
  bool terminated_ = false;
};

}  // namespace trimtab::hil
