// From sorted equations to a kernel program that holds the model, its events and its solver.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "analysis/schedule.hpp"
#include "base/diagnostic.hpp"
#include "kernel/program.hpp"
#include "law/law.hpp"
#include "lower/time_grid.hpp"

namespace trimtab::lower {

enum class Method : std::uint8_t { euler, heun, bs3, rk4, abm4, rosenbrock, trapezoid };

inline bool is_implicit(Method method) {
  return method >= Method::rosenbrock;
}

struct FixedStep {
  Method method = Method::rk4;
  TimeGrid grid;
};

struct Isolated;

/// How the controller runs in the loop, for a model that has one.
struct ControllerLoop {
  /// Variables of the model that show one variable of a comparison.
  struct Clones {
    dae::VariableId original{};
    dae::VariableId recovered{};
    dae::VariableId raw{};
  };

  std::shared_ptr<const Isolated> isolated;
  /// Its law in fixed point, which runs in the place of the one in floating point.
  std::shared_ptr<const law::Law> fixed;
  /// By the law's names. If there are any, both laws run.
  std::map<std::string, Clones> clones;
  /// Keep all of its variables, and not only what is observed.
  bool watch_all = false;
  /// Call the host after each step.
  bool tapped = false;
};

struct Options {
  /// Without one, the host integrates.
  std::optional<FixedStep> fixed_step;
  /// What `outputs` has to compute.
  std::vector<analysis::Slice> observed;
  /// The inputs that the host supplies. The others follow their defaults.
  std::vector<dae::VariableId> supplied;
  ControllerLoop controller;
  /// The elementary functions may use fused multiply-add.
  bool fused = false;
  /// Trap at the first value that is not finite. The instance's layout is the same either way.
  bool checked = false;
  /// For a fixed step: `advance` takes one step, and stops short of the event at its end. So the
  /// host can change inputs first. It then runs `event` if one is `due`, and otherwise `check`.
  bool stepped_outside = false;
};

/// What a trap means. Its code is its position in `Lowered::sites`, plus one.
struct Site {
  enum class Subject : std::uint8_t {
    none,
    /// `{0}`, `{1}` and `{2}` in the texts are the `details`.
    numbers,
    /// `{0}` is the name of the element of `reference` that the first detail counts, and `{1}` the
    /// second detail.
    element,
    /// `{0}` is the name of the variable whose id is the first detail, and it gives the place.
    variable,
  };

  base::Diagnostic diagnostic;
  Subject subject = Subject::none;
  dae::Reference reference;
  base::Fault fault = base::Fault::run;
};

using law::HostFunction;

/// The host call with this id has the buffers `time`, a flag, then each supplied input. The flag
/// asks for the values after that instant instead of before, and returns whether they differ.
/// The id of a `HostFunction` is its position plus one.
constexpr kernel::HostId read_inputs{0};

struct Entries {
  /// Gives the parameters their values.
  kernel::FunctionId bind{};
  /// After `bind`: solves for the first values. An `event` comes next.
  kernel::FunctionId initialise{};
  /// Iterates until nothing changes, and tests the assertions. It leaves the derivatives current.
  kernel::FunctionId event{};
  /// Computes what is observed. With a variable step, `monitor` or `event` comes first.
  kernel::FunctionId outputs{};

  /// For a fixed step: takes `steps` steps with their events, or fewer if the model terminates.
  kernel::FunctionId advance{};

  /// For a variable step. `monitor` computes the derivatives and the indicators, and `check` then
  /// tests the assertions that no indicator watches.
  kernel::FunctionId derivatives{};
  kernel::FunctionId monitor{};
  kernel::FunctionId check{};
};

/// The buffers through which the host and the kernel talk.
struct Fields {
  kernel::BufferId time{};
  kernel::BufferId details{};
  /// The f64 time of the next event that is known beforehand, or infinity.
  kernel::BufferId next_event{};
  /// Each is positive for as long as its relation keeps its value.
  kernel::BufferId indicators{};
  /// The host sets this Boolean for a last event, if `uses_terminal`.
  kernel::BufferId terminal{};
  /// The model sets this Boolean to end the run, and the string with it.
  kernel::BufferId terminated{};
  kernel::BufferId farewell{};
  /// An i64 count.
  kernel::BufferId events{};
  /// For a variable step or an implicit method: the nominal value of each state, once the model is
  /// initialised.
  kernel::BufferId nominals{};

  /// For a fixed step: i64 counts, and the f64 length of a step and time that none goes past.
  kernel::BufferId tick{};
  kernel::BufferId steps{};
  kernel::BufferId step{};
  kernel::BufferId stop{};
  /// If `stepped_outside`: a Boolean, and an i64 that the host sets to 0 after each event.
  kernel::BufferId due{};
  kernel::BufferId history{};
};

/// Where the controller lies in the program.
struct ControllerPlace {
  law::Law law;
  /// By the `BufferId`s of the law.
  std::vector<kernel::BufferId> buffers;
  /// Of a comparison: a Boolean and an f64 that the host sets.
  kernel::BufferId float_drives{};
  kernel::BufferId tolerance{};
  /// Its first buffer is the time.
  kernel::HostId tap{};
};

/// Booleans are kernel Booleans and Integers i64. Strings and objects are i64 handles of the
/// host's.
struct Lowered {
  kernel::Program program;
  Entries entries;
  Fields fields;
  std::optional<ControllerPlace> controller;
  std::unordered_map<dae::Reference, kernel::BufferId, analysis::ElementHash> buffers;
  std::vector<Site> sites;
  std::vector<HostFunction> hosts;
  /// The strings that have handles from the start. The first is empty.
  std::vector<std::string> strings;
  /// The first indicator of each relation, in order, and where it stands.
  std::vector<std::pair<std::int64_t, base::Span>> relations;
  std::int64_t indicator_count = 0;
  bool uses_terminal = false;
};

Lowered lower(const analysis::SortedModel& sorted, const Options& options);

}  // namespace trimtab::lower
