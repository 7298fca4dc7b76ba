// What is known of a function's i64 values: their ranges, and their forms as sums of others.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <unordered_map>
#include <vector>

#include "kernel/program.hpp"

namespace trimtab::kernel {

/// Both ends belong to it.
struct Range {
  std::int64_t low = std::numeric_limits<std::int64_t>::min();
  std::int64_t high = std::numeric_limits<std::int64_t>::max();

  [[nodiscard]] bool is_point() const { return low == high; }
  [[nodiscard]] bool overlaps(Range other) const { return low <= other.high && other.low <= high; }
  [[nodiscard]] bool contains(Range other) const { return low <= other.low && other.high <= high; }
  bool operator==(const Range&) const = default;
};

/// These give the whole of i64 where the result might wrap.
Range operator+(Range left, Range right);
Range operator*(Range left, Range right);
Range operator-(Range left, Range right);

Range hull(Range left, Range right);

/// A constant plus multiples of values that are not such sums themselves.
struct Affine {
  struct Term {
    Value value{};
    std::int64_t factor = 1;

    bool operator==(const Term&) const = default;
  };

  std::int64_t constant = 0;
  /// In the order of their values. No factor is zero.
  std::vector<Term> terms;

  [[nodiscard]] std::int64_t factor_of(Value value) const;
  bool operator==(const Affine&) const = default;
};

/// Each fact holds wherever its value is visible.
class Offsets {
public:
  Offsets() = default;
  explicit Offsets(const Function& function);

  /// Takes in one statement, without those inside it. Its operands' statements come first.
  void learn(const Function& function, const Statement& statement);

  [[nodiscard]] Affine form(Value value) const;
  [[nodiscard]] Range range(Value value) const;
  [[nodiscard]] std::optional<std::int64_t> constant(Value value) const;

  /// The number of iterations, if it is fixed and no `Break` comes first.
  [[nodiscard]] std::optional<std::int64_t> trips(const Loop& loop) const;

private:
  struct Fact {
    Affine form;
    Range range;
  };

  void learn(const Function& function, const Compute& compute);
  [[nodiscard]] std::optional<Affine> form_of(const Compute& compute) const;
  [[nodiscard]] Range range_of(const Compute& compute) const;

  std::unordered_map<Value, Fact> facts_;
};

}  // namespace trimtab::kernel
