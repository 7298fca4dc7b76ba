// Exact linear algebra on Jacobians, by evaluating them at random points modulo a prime (Schwartz
// and Zippel). What is zero there is zero everywhere, so no scaling can fool a test of rank.
#pragma once

#include <array>
#include <map>
#include <set>

#include "analysis/context.hpp"

namespace trimtab::analysis {

/// One number at two unrelated points.
class Residue {
public:
  Residue() = default;
  /// Exactly that rational number.
  explicit Residue(double value);
  static Residue random(std::size_t seed);

  friend Residue operator+(Residue left, Residue right);
  friend Residue operator-(Residue left, Residue right);
  friend Residue operator*(Residue left, Residue right);
  /// Zero for zero.
  [[nodiscard]] Residue inverse() const;
  /// Stands for some function of this number that is no polynomial.
  [[nodiscard]] Residue scrambled(std::size_t seed) const;

  [[nodiscard]] bool is_zero() const { return at_[0] == 0 && at_[1] == 0; }
  /// It does not depend on any variable.
  [[nodiscard]] bool is_constant() const { return at_[0] == at_[1]; }

private:
  std::array<std::uint64_t, 2> at_{};
};

/// The entries of a row that are not zero, by column.
using Gradient = std::map<int, Residue>;

/// Of left - right, by the elements that `columns` numbers. Parameters have their actual values.
Gradient gradient_of(Context& context, const Row& row, const ElementMap& columns);

/// Gaussian elimination on sparse rows, in which the caller picks the columns.
class Elimination {
public:
  explicit Elimination(std::vector<Gradient> rows);

  /// Takes a column if it is independent of those taken, and if asked, has a constant pivot.
  bool take(int column, bool constant_only = false);

  [[nodiscard]] bool is_complete() const { return taken_ == rows_.size(); }
  /// Whether the columns taken stay independent whatever the variables do.
  [[nodiscard]] bool is_always_regular() const { return determinant_.is_constant(); }

private:
  std::vector<Gradient> rows_;
  std::map<int, std::set<std::size_t>> rows_with_;
  std::size_t taken_ = 0;
  Residue determinant_{1.0};
};

}  // namespace trimtab::analysis
