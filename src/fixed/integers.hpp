// Writes integer arithmetic whose ranges are known, each operation in the narrowest type that does.
#pragma once

#include <functional>

#include "fixed/interval.hpp"
#include "fixed/options.hpp"
#include "kernel/builder.hpp"
#include "law/law.hpp"

namespace trimtab::fixed {

/// An integer from `low` to `high` that stands for itself times 2^-fraction. Or a Boolean.
struct Raw {
  kernel::Value value{};
  int fraction = 0;
  std::int64_t low = 0;
  std::int64_t high = 0;
  /// It counts the turns of a loop, and stays an i64 for the sake of the passes over loops.
  bool is_index = false;
};

/// Thrown for a range that no type holds.
struct TooWide {};

/// With the sign.
int bits_for(std::int64_t low, std::int64_t high);

/// The range in units, with no value yet.
Raw shaped(Interval range, int fraction);

class Integers {
public:
  /// No Real takes a type of fewer than `word` bits.
  Integers(kernel::Builder& builder, int word) : builder_(builder), word_(word) {}

  Raw literal(std::int64_t number, int fraction);
  [[nodiscard]] kernel::Type type_for(const Raw& raw) const;
  kernel::Value as(const Raw& raw, kernel::Type type) { return builder_.convert(raw.value, type); }

  /// The same value, which here is known to lie in this range too.
  [[nodiscard]] static Raw within(Raw raw, Interval range);

  /// `result` has the range of the result.
  Raw apply(kernel::Op op, const Raw& left, const Raw& right, Raw result);
  Raw apply(kernel::Op op, const Raw& operand, Raw result);
  kernel::Value compare(kernel::Op op, const Raw& left, const Raw& right);

  Raw rescale(const Raw& raw, int fraction, Rounding rounding);
  Raw ceiling(const Raw& raw);

  /// Holds it to a range of units. `report` is written where it is beyond that by more than
  /// `slack`.
  Raw saturate(const Raw& raw, std::int64_t low, std::int64_t high, std::int64_t slack,
               const std::function<void()>& report);

  /// With the sign of the divisor, which is not zero. Both have the same fraction.
  Raw modulo(const Raw& dividend, const Raw& divisor);

  /// Notes the bits that a value needs. `noted` does so only if it is newer than all that are
  /// noted, since an operation may fold to an older value that has a wider range elsewhere.
  void note(const Raw& raw);
  Raw noted(const Raw& raw);

  /// By `Value`.
  std::vector<law::Format> formats;

private:
  Raw shift_left(const Raw& raw, int count);
  kernel::Value shift_right(kernel::Value value, const Raw& raw, int count, Rounding rounding);
  kernel::Value like(kernel::Value value, std::int64_t number) {
    return builder_.constant(builder_.type(value), number);
  }

  kernel::Builder& builder_;
  int word_;
};

}  // namespace trimtab::fixed
