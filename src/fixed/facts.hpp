// What an analysis knows of each value that it meets, and what each operation does to that.
#pragma once

#include <deque>
#include <utility>

#include "fixed/elementary.hpp"
#include "fixed/options.hpp"
#include "fixed/quantity.hpp"
#include "kernel/program.hpp"

namespace trimtab::fixed {

using FactId = std::int32_t;
constexpr FactId no_fact = -1;

struct Fact {
  Quantity value;
  /// Where errors are tracked, `value` is the exact one, and fixed point is off by this. Where they
  /// are not it is zero, and rounding goes into `value`.
  Quantity error;
  bool is_whole = false;

  /// What it came from, so that a condition can say something about its operands. A `convert` is
  /// its operand, give or take `noise`.
  kernel::Op op = kernel::Op::select;
  FactId left = no_fact;
  FactId right = no_fact;
  double noise = 0;

  /// What fixed point may have for it.
  [[nodiscard]] Interval computed() const {
    return error.is_zero() ? value.range : value.range + error.range;
  }
};

class Facts {
public:
  Facts(Symbol reserved, bool tracks_errors) : algebra(reserved), tracks_errors_(tracks_errors) {}

  Fact& operator[](FactId id) { return facts_[id]; }
  [[nodiscard]] std::size_t size() const { return facts_.size(); }
  FactId add(Fact fact);
  FactId point(double value, bool is_whole) { return add({Quantity::point(value), {}, is_whole}); }

  /// Any operation but `select`, in exact arithmetic. A divisor that may be zero stays `gap` away
  /// from it.
  FactId compute(kernel::Op op, bool is_whole, FactId left, FactId right, double gap = 0);
  FactId call(math::Function function, FactId first, FactId second);

  /// To a multiple of `unit`.
  FactId round(FactId id, double unit, Rounding rounding);
  /// With something from this range added by fixed point.
  FactId disturb(FactId id, Interval noise);

  /// One or the other. `jump` is how far apart they are where fixed point may take the wrong one.
  FactId join(FactId left, FactId right, double jump);

  /// What `assume` has changed.
  using Undo = std::vector<std::pair<FactId, Interval>>;
  /// Narrows the facts to where exact arithmetic or fixed point finds that a condition is so.
  /// Returns false if that is nowhere.
  bool assume(FactId condition, bool holds, Undo& undo);
  void restore(Undo& undo);

  /// How far apart two facts are where fixed point may be wrong about a condition.
  double distance(FactId left, FactId right, FactId condition);

  Algebra algebra;

private:
  Fact arithmetic(kernel::Op op, const Fact& left, const Fact& right);
  Fact quotient(const Fact& left, const Fact& right, double gap);
  Fact extreme(kernel::Op op, const Fact& left, const Fact& right);
  Fact comparison(kernel::Op op, const Fact& left, const Fact& right);
  Fact rounded(kernel::Op op, const Fact& operand);
  Fact remainder(const Fact& left, const Fact& right, bool is_whole);
  bool narrow(FactId id, Interval known, Undo& undo);
  bool assume_order(FactId lower, FactId higher, bool strictly, Undo& undo);

  bool tracks_errors_;
  std::deque<Fact> facts_;
};

}  // namespace trimtab::fixed
