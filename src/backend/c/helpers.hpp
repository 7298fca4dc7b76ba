// The small functions and macros with which C gives each kernel operation its exact meaning.
#pragma once

#include <set>
#include <string>

#include "kernel/program.hpp"

namespace trimtab::backend::c {

/// Each comes after those that it calls.
// clang-format off
enum class Helper : std::uint8_t {
  // Of integers: i16, which stands for int, i32 and i64. Those that wrap also have i8.
  wrap, wrapped_abs, divide, remainder, integer_abs, integer_min, integer_max, integer_clamp,
  // Of i32 alone, for the sake of AVRs. The first is a type, and the shifts are macros.
  short_sum, product, shift_right, shift_to_i16, shift_left,
  // Of f32 and f64.
  bits, from_bits, abs, copy_sign, min, max, at_least, at_most, clamp, round, floor, ceil, trunc,
  sqrt, to_i8, to_i16, to_i32, to_i64, from_i64,
};
// clang-format on

/// Collects those that a file needs.
class Helpers {
public:
  /// Its name.
  std::string use(Helper helper, kernel::Type type);

  [[nodiscard]] std::string definitions() const;

private:
  std::set<std::pair<Helper, kernel::Type>> used_;
};

/// In which arithmetic on an integer type wraps.
std::string unsigned_name(kernel::Type type);

}  // namespace trimtab::backend::c
