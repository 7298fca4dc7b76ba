#include "lower/dense.hpp"

#include <fmt/core.h>

namespace trimtab::lower {

using kernel::Builder;
using kernel::Type;

namespace {

class Routine {
public:
  Routine(Unit& unit, const char* name, std::int64_t size)
      : builder_(unit.program, fmt::format("{}_{}", name, size)),
        count_(size),
        matrix_(builder_.argument("matrix", Type::f64, size * size)),
        pivots_(builder_.argument("pivots", Type::i64, size)),
        zero_(builder_.i64(0)),
        size_(builder_.i64(size)) {}

  kernel::FunctionId factor() {
    const BufferId scales = builder_.local("scales", Type::f64, count_);
    builder_.loop(zero_, size_, [&](Value row) {
      const Value largest =
          builder_.fold(zero_, size_, builder_.f64(0), [&](Value column, Value most) {
            return builder_.max(most, builder_.abs(entry(row, column)));
          });
      builder_.store(scales, row, builder_.divide(builder_.f64(1), largest));
    });

    const Value regular =
        builder_.fold(zero_, size_, builder_.boolean(true), [&](Value step, Value all) {
          const Value row = pivot_row(step, scales);
          builder_.store(pivots_, step, row);
          swap(scales, step, row);
          builder_.loop(zero_, size_,
                        [&](Value column) { swap(matrix_, at(step, column), at(row, column)); });
          eliminate(step);
          return builder_.bit_and(all,
                                  builder_.less(builder_.f64(0), builder_.abs(entry(step, step))));
        });
    return builder_.finish({regular});
  }

  kernel::FunctionId solve() {
    const BufferId vector = builder_.argument("vector", Type::f64, count_);
    builder_.loop(zero_, size_, [&](Value row) { swap(vector, row, builder_.load(pivots_, row)); });
    builder_.loop(zero_, size_,
                  [&](Value column) { subtract_column(vector, column, next(column), size_); });
    builder_.loop(zero_, size_, [&](Value back) {
      const Value column = builder_.subtract(size_, next(back));
      builder_.store(vector, column,
                     builder_.divide(builder_.load(vector, column), entry(column, column)));
      subtract_column(vector, column, zero_, column);
    });
    return builder_.finish();
  }

private:
  Value next(Value index) { return builder_.add(index, builder_.i64(1)); }
  Value at(Value row, Value column) { return builder_.add(builder_.multiply(column, size_), row); }
  Value entry(Value row, Value column) { return builder_.load(matrix_, at(row, column)); }

  void swap(BufferId buffer, Value first, Value second) {
    const Value kept = builder_.load(buffer, first);
    builder_.store(buffer, first, builder_.load(buffer, second));
    builder_.store(buffer, second, kept);
  }

  Value pivot_row(Value step, BufferId scales) {
    const auto weight = [&](Value row) {
      return builder_.multiply(builder_.abs(entry(row, step)), builder_.load(scales, row));
    };
    return builder_.fold(next(step), size_, step, [&](Value row, Value best) {
      return builder_.select(builder_.less(weight(best), weight(row)), row, best);
    });
  }

  void eliminate(Value step) {
    const Value pivot = entry(step, step);
    builder_.loop(next(step), size_, [&](Value row) {
      builder_.store(matrix_, at(row, step), builder_.divide(entry(row, step), pivot));
    });
    builder_.loop(next(step), size_, [&](Value column) {
      const Value factor = entry(step, column);
      // The matrices of networks are mostly zeros.
      builder_.when(builder_.not_equal(factor, builder_.f64(0)), [&] {
        builder_.loop(next(step), size_, [&](Value row) {
          const Value part = builder_.multiply(entry(row, step), factor);
          builder_.store(matrix_, at(row, column), builder_.subtract(entry(row, column), part));
        });
      });
    });
  }

  void subtract_column(BufferId vector, Value column, Value first, Value end) {
    const Value factor = builder_.load(vector, column);
    builder_.loop(first, end, [&](Value row) {
      const Value part = builder_.multiply(entry(row, column), factor);
      builder_.store(vector, row, builder_.subtract(builder_.load(vector, row), part));
    });
  }

  Builder builder_;
  std::int64_t count_;
  BufferId matrix_;
  BufferId pivots_;
  Value zero_;
  Value size_;
};

std::pair<kernel::FunctionId, kernel::FunctionId> routines(Unit& unit, std::int64_t size) {
  if (!unit.dense.contains(size)) {
    const kernel::FunctionId factor = Routine(unit, "lu_factor", size).factor();
    unit.dense[size] = {factor, Routine(unit, "lu_solve", size).solve()};
  }
  return unit.dense[size];
}

}  // namespace

Value emit_factor(Unit& unit, Builder& builder, const Factors& factors) {
  if (factors.size == 1) {
    return builder.less(builder.f64(0), builder.abs(builder.load(factors.matrix)));
  }
  return builder.call(routines(unit, factors.size).first, {}, {factors.matrix, factors.pivots})[0];
}

void emit_solve(Unit& unit, Builder& builder, const Factors& factors, BufferId vector) {
  if (factors.size == 1) {
    builder.store(vector, builder.divide(builder.load(vector), builder.load(factors.matrix)));
    return;
  }
  builder.call(routines(unit, factors.size).second, {}, {factors.matrix, factors.pivots, vector});
}

}  // namespace trimtab::lower
