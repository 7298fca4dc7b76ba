#include <algorithm>
#include <cmath>

#include "sim/recorder.hpp"
#include "sim/runs.hpp"

namespace trimtab::sim {

namespace {

/// The kernel tests for no NaN. Instead the run looks at all variables after each leg, and goes
/// back to the last checkpoint if it has to find out where one came from.
class FixedStepRun {
public:
  explicit FixedStepRun(Instance& instance)
      : instance_(instance),
        timing_(instance.model.timing),
        grid_(timing_.fixed_step->grid),
        recorder_(instance),
        checkpoint_(instance.model.layout, instance.model.layout.bytes),
        tick_(*instance.memory.at<std::int64_t>(instance.fields.tick)) {
    const double span = timing_.stop - timing_.start;
    const auto whole = lower::whole_steps(span, grid_.step());
    full_steps_ = whole.value_or(static_cast<std::int64_t>(span / grid_.step()));
    all_steps_ = whole ? full_steps_ : full_steps_ + 1;
    row_steps_ = lower::whole_steps(timing_.interval, grid_.step()).value_or(all_steps_);
    row_steps_ = std::max<std::int64_t>(row_steps_, 1);

    constexpr std::int64_t bytes_a_leg = 16 << 20;
    const auto bytes = static_cast<std::int64_t>(instance.model.layout.bytes);
    leg_steps_ = std::clamp<std::int64_t>(bytes_a_leg / bytes, 256, 8192);
  }

  std::int64_t run() {
    *instance_.memory.at<double>(instance_.fields.stop) = timing_.stop;
    instance_.handle_event();
    checkpoint_.copy_from(instance_.memory);

    next_checkpoint_ = leg_steps_;
    while (tick_ < all_steps_ && !instance_.terminated()) {
      if (tick_ % row_steps_ == 0) {
        write_row();
      }
      const std::int64_t next_row = tick_ - (tick_ % row_steps_) + row_steps_;
      const std::int64_t limit = tick_ < full_steps_ ? full_steps_ : all_steps_;
      if (const std::int32_t code =
              advance(std::min({next_row, next_checkpoint_, limit}) - tick_)) {
        retrace(code);
      }
      if (tick_ == next_checkpoint_) {
        take_checkpoint();
        next_checkpoint_ += leg_steps_;
      }
    }

    if (!instance_.is_finite()) {
      retrace(0);
    }
    if (instance_.model.lowered.uses_terminal) {
      *instance_.memory.at<bool>(instance_.fields.terminal) = true;
      instance_.handle_event();
    }
    write_row();
    return tick_;
  }

private:
  /// Where the stop time is not on the grid, the last step is shorter.
  void prepare(std::int64_t steps) {
    *instance_.memory.at<double>(instance_.fields.step) =
        tick_ < full_steps_ ? grid_.step() : timing_.stop - grid_.at(full_steps_);
    *instance_.memory.at<std::int64_t>(instance_.fields.steps) = steps;
  }

  std::int32_t advance(std::int64_t steps) {
    prepare(steps);
    return instance_.try_run(instance_.entries.advance);
  }

  void take_checkpoint() {
    if (!instance_.is_finite()) {
      retrace(0);
    }
    checkpoint_.copy_from(instance_.memory);
    instance_.report_progress();
  }

  void write_row() {
    const std::int32_t code = instance_.try_run(instance_.entries.outputs);
    if (code != 0 || !recorder_.gather()) {
      retrace(code);
    }
    recorder_.write();
  }

  /// Repeats the steps since the checkpoint one by one, to fail at the first that goes wrong.
  [[noreturn]] void retrace(std::int32_t first_code) {
    const lower::Entries& entries = instance_.entries;
    const Memory failed = instance_.snapshot();
    // After a trap, the tick in memory may lag.
    const std::int64_t last = std::min(next_checkpoint_, all_steps_);
    instance_.host.muted = true;
    instance_.memory.copy_from(checkpoint_);

    std::int32_t code = instance_.try_run(entries.outputs);
    if (code != 0 || !instance_.is_finite()) {
      instance_.fail(checkpoint_, {entries.outputs}, code);
    }
    while (tick_ < last) {
      prepare(1);
      checkpoint_.copy_from(instance_.memory);
      code = instance_.try_run(entries.advance);
      code = code != 0 ? code : instance_.try_run(entries.outputs);
      if (code != 0 || !instance_.is_finite()) {
        instance_.fail(checkpoint_, {entries.advance, entries.outputs}, code);
      }
    }
    // An impure function can keep a fault from coming again.
    instance_.memory.copy_from(failed);
    instance_.fail(failed, {}, first_code);
  }

  Instance& instance_;
  const driver::Timing& timing_;
  const lower::TimeGrid& grid_;
  Recorder recorder_;
  Memory checkpoint_;
  std::int64_t& tick_;
  std::int64_t full_steps_ = 0;
  std::int64_t all_steps_ = 0;
  std::int64_t row_steps_ = 1;
  std::int64_t leg_steps_ = 1;
  std::int64_t next_checkpoint_ = 0;
};

}  // namespace

std::int64_t run_fixed_step(Instance& instance) {
  return FixedStepRun(instance).run();
}

}  // namespace trimtab::sim
