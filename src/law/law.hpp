// A control law: a controller as a kernel program that needs nothing else, with what its buffers
// mean. The simulator, the fixed-point pass and each code generator take this one form, which is
// why they agree to the bit.
#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"
#include "dae/model.hpp"
#include "kernel/program.hpp"
#include "math/function.hpp"

namespace trimtab::law {

/// How a law computes its Reals.
enum class Numeric : std::uint8_t { f64, f32, fixed8, fixed16, fixed24, fixed32 };

/// In the order of `Numeric`, as `--numeric` takes them.
const std::vector<std::string>& numeric_names();

constexpr bool is_fixed(Numeric numeric) {
  return numeric >= Numeric::fixed8;
}

/// Of fixed point: the bits of a variable.
constexpr int word_of(Numeric numeric) {
  return 8 * (static_cast<int>(numeric) - static_cast<int>(Numeric::f32));
}

/// A signed integer `raw` of `word` bits that stands for raw * 2^-fraction_bits. It lies in the
/// smallest kernel type that has so many.
struct Format {
  int word = 0;
  int fraction_bits = 0;

  bool operator==(const Format&) const = default;
};

/// Such as "Q4.11": the integer bits without the sign, then the fraction bits. Either may be
/// negative.
std::string name_of(Format format);

struct Range {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

enum class Role : std::uint8_t {
  /// The caller writes it before each step. Only `foreground` reads it, and nothing writes it.
  input,
  /// The caller sets it to its `values`, and may change it between steps, within its `ranges`.
  parameter,
  /// `foreground` writes it.
  output,
  /// Any other variable of the model, or a helper such as a counter of ticks.
  internal,
};

struct Variable {
  /// As the model has it, such as "pi.integral" or "der(x)". A parameter that fixed point works out
  /// beforehand is named by its expression, such as "ki*0.01". No two names are the same.
  std::string name;
  std::string description;
  std::string unit;
  base::Span span;
  dae::Type type = dae::Type::real;
  dae::Shape shape;
  Role role = Role::internal;
  /// An instance buffer, or a local one for an internal variable that lives in one function and is
  /// neither kept nor watched.
  kernel::BufferId buffer{};

  /// A later step, or another function of the law, reads what it holds. It begins as `values`.
  /// Each step writes an output that is not kept before anything reads it.
  bool kept = false;
  /// Someone reads it after the step, to record or to show it.
  bool watched = false;
  /// The law has made it up: the model has no such variable.
  bool auxiliary = false;
  /// Where in `Law::rates` it changes.
  int rate = 0;

  /// For each element of a parameter or a kept variable, in the model's units.
  std::vector<double> values;
  /// For each element: its `min` and `max`, or in fixed point the range that it never leaves.
  std::vector<Range> ranges;
  /// For each element of a Real or Integer in fixed point. All have the same word.
  std::vector<Format> formats;
  dae::Precision precision;

  [[nodiscard]] std::int64_t size() const { return dae::element_count(shape); }
};

/// Such as "x[1,2]", as a result's header has it.
std::string element_name(const Variable& variable, std::int64_t element);

struct Rate {
  /// In base periods.
  std::int64_t multiple = 1;
  /// A kept Integer that is 0 at the beginning of each step in which a slower rate ticks.
  std::optional<kernel::BufferId> countdown;
};

/// The work of a slow rate that nothing faster waits for. `foreground` sets the Boolean `due` in
/// each step. After a step that made it true, `function` has to run to its end before its rate next
/// ticks. Other steps may interrupt it: it shares with them only parameters and what they leave
/// alone until then.
struct Task {
  int rate = 0;
  kernel::BufferId due{};
  kernel::FunctionId function{};
};

/// Fixed point counts the runs of a function in which some value was beyond its range.
struct Saturations {
  /// An i32 for `foreground`, then one for each task. A count stays at its largest value.
  kernel::BufferId counts{};
  /// An i16 for each: one more than the position in `names` of the last variable to saturate.
  kernel::BufferId last{};
  std::vector<std::pair<std::string, base::Span>> names;
};

/// What a `kernel::HostCall` stands for.
struct HostFunction {
  struct Slot {
    dae::Type type = dae::Type::real;
    dae::Shape shape;
    /// Of an output: which one.
    int position = 0;
  };

  /// It is external, recursive, works on strings or has sizes that vary. The call's buffers are its
  /// inputs, then those outputs that are wanted. Their Reals are f64, and their Integers i64.
  dae::Function function;
  std::vector<Slot> inputs;
  std::vector<Slot> outputs;
  base::Span span;
  /// It only shows a warning, so a target may leave the call out.
  bool warns = false;
};

struct Law {
  /// The model's, such as "Plants.Pid".
  std::string name;
  std::string description;
  base::Span span;
  Numeric numeric = Numeric::f64;
  /// The time of the first step, and between steps.
  double start = 0;
  double period = 0;
  /// A hash of its code in floating point. Settings that only tune parameters leave it the same.
  std::uint64_t form = 0;

  /// Its instance buffers are those of `variables`, `tasks` and `saturations`. A `Note` stands
  /// before the code of each equation. It is not optimised, so each variable is still stored.
  ///
  /// In f32 it holds no f64, other than in host calls. In fixed point it holds no float, no
  /// integer operation in it overflows, and no conversion changes a value, whatever the inputs, as
  /// long as parameters and kept variables are within their `ranges`.
  kernel::Program program;
  /// Inputs and outputs are in the order of their declarations.
  std::vector<Variable> variables;
  /// The fastest comes first.
  std::vector<Rate> rates;

  /// Entry points. `step` only calls `foreground`, and then each task that is due.
  kernel::FunctionId step{};
  kernel::FunctionId foreground{};
  std::vector<Task> tasks;

  /// Why a step failed. The code of a trap is a position here, plus one.
  std::vector<base::Diagnostic> faults;
  /// The id of a host is a position here, plus one.
  std::vector<HostFunction> hosts;
  /// The functions of the program that are elementary ones.
  std::map<kernel::FunctionId, math::Function> elementary;

  /// The rest is for fixed point. By `FunctionId`, then by `Value`: the fewest bits that hold each
  /// integer, and what it stands for. The word is 0, or the list short, where that is not known.
  std::vector<std::vector<Format>> value_formats;
  std::optional<Saturations> saturations;

  /// Positions in `variables`.
  [[nodiscard]] std::vector<std::size_t> with_role(Role role) const;
  [[nodiscard]] const Variable* find(const std::string& wanted) const;
};

/// The bits that stand for a value. Fixed point rounds to nearest with ties to even, saturates at
/// the ends of the word, and takes NaN as 0. An Integer is truncated, and saturates alike.
kernel::Bits encode(const Law& law, const Variable& variable, std::int64_t element, double value);
double decode(const Law& law, const Variable& variable, std::int64_t element, kernel::Bits bits);

}  // namespace trimtab::law
