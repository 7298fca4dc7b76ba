// The elementary functions in fixed point, each sized for its arguments and its resolution.
#pragma once

#include <memory>
#include <vector>

#include "kernel/builder.hpp"
#include "math/function.hpp"

namespace trimtab::math {

/// An integer from `low` to `high` that stands for itself times 2^-fraction_bits.
struct FixedArgument {
  std::int64_t low = 0;
  std::int64_t high = 0;
  int fraction_bits = 0;

  auto operator<=>(const FixedArgument&) const = default;
};

struct FixedRequest {
  Function function = Function::sin;
  /// Each fits `word`. They hold no pole, and nothing outside the function's domain.
  std::vector<FixedArgument> arguments;
  /// Of the result, which fits `word` with a unit to spare.
  int fraction_bits = 0;
  /// 8, 16, 24 or 32.
  int word = 16;
  /// Whether the target has products of twice the word. If not, the code keeps to single words
  /// where the resolution allows.
  bool double_width = true;
  Method method = Method::automatic;

  auto operator<=>(const FixedRequest&) const = default;
};

/// The smallest integer type with so many bits, the sign among them.
constexpr kernel::Type integer_type(int bits) {
  if (bits <= 16) {
    return bits <= 8 ? kernel::Type::i8 : kernel::Type::i16;
  }
  return bits <= 32 ? kernel::Type::i32 : kernel::Type::i64;
}

/// The method that `FixedLibrary` takes for a request.
Method method_for(const FixedRequest& request);

/// Adds a function to one program for each different request.
class FixedLibrary {
public:
  explicit FixedLibrary(kernel::Program& program);
  ~FixedLibrary();

  /// The arguments and the result have `integer_type(request.word)`. The result is less than one
  /// unit from the function's exact value at the arguments. No operation on the way overflows, and
  /// no conversion changes a value. A method that cannot do the job gives way to one that can.
  kernel::Value call(kernel::Builder& builder, const FixedRequest& request,
                     const std::vector<kernel::Value>& arguments);

private:
  struct Added;

  kernel::Program* program_;
  std::unique_ptr<Added> added_;
};

}  // namespace trimtab::math
