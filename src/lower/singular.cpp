#include "lower/singular.hpp"

#include "lower/dense.hpp"

namespace trimtab::lower {

using kernel::Builder;
using kernel::Type;

namespace {

/// Iterated Tikhonov regularisation, on rows that are scaled to a largest entry of one.
class LeastChange {
public:
  LeastChange(Emitter& emitter, LoopEquations& equations)
      : emitter_(emitter),
        builder_(emitter.builder),
        system_(equations),
        size_(equations.unknowns),
        jacobian_(vector("jacobian", size_ * size_)),
        scales_(vector("scales", size_)),
        point_(vector("point", size_)),
        values_(vector("residuals", size_)),
        normal_{size_, vector("normal", size_ * size_),
                builder_.local("pivots", Type::i64, size_)} {}

  void emit() {
    constexpr std::int64_t corrections = 6;
    LoopEquations::gather(emitter_, system_.loop.unknowns, point_);
    system_.jacobian(emitter_, point_, values_, jacobian_);
    decompose();

    system_.residuals(emitter_, point_, values_);
    const Value before = misfit();
    builder_.loop(builder_.i64(0), builder_.i64(corrections),
                  [&](Value) { emitter_.scoped([&] { correct(); }); });

    constexpr double tolerance = 1e-10;
    const Value size = sum([&](Value index) { return builder_.abs(builder_.load(point_, index)); });
    const Value allowed = builder_.multiply(builder_.add(before, size), builder_.f64(tolerance));
    emitter_.require(
        builder_.less_equal(misfit(), allowed),
        system_.failure("singular-system", "the linear equations for ", " have no solution"));
  }

private:
  BufferId vector(const char* name, std::int64_t size) {
    return builder_.local(name, Type::f64, size);
  }
  void each(const std::function<void(Value)>& body) {
    builder_.loop(builder_.i64(0), builder_.i64(size_), body);
  }
  Value at(Value row, Value column) {
    return builder_.add(builder_.multiply(column, builder_.i64(size_)), row);
  }

  Value sum(const std::function<Value(Value)>& term, kernel::Op op = kernel::Op::add) {
    return builder_.fold(
        builder_.i64(0), builder_.i64(size_), builder_.f64(0),
        [&](Value index, Value total) { return builder_.compute(op, {total, term(index)}); });
  }

  Value slope(Value row, Value column) {
    return builder_.divide(builder_.load(jacobian_, at(row, column)), builder_.load(scales_, row));
  }
  Value residual(Value row) {
    return builder_.divide(builder_.load(values_, row), builder_.load(scales_, row));
  }
  Value misfit() {
    return sum([&](Value row) { return builder_.abs(residual(row)); });
  }

  void decompose() {
    constexpr double damping = 1e-11;
    each([&](Value row) {
      const Value largest =
          sum([&](Value column) { return builder_.abs(builder_.load(jacobian_, at(row, column))); },
              kernel::Op::max);
      builder_.store(
          scales_, row,
          builder_.select(builder_.equal(largest, builder_.f64(0)), builder_.f64(1), largest));
    });
    each([&](Value first) {
      each([&](Value second) {
        const Value product = sum([&](Value column) {
          return builder_.multiply(slope(first, column), slope(second, column));
        });
        const Value diagonal =
            builder_.select(builder_.equal(first, second), builder_.f64(damping), builder_.f64(0));
        builder_.store(normal_.matrix, at(first, second), builder_.add(product, diagonal));
      });
    });
    emit_factor(emitter_.unit, builder_, normal_);
  }

  /// point -= J' (J J' + damping)^-1 residuals
  void correct() {
    const BufferId multipliers = vector("multipliers", size_);
    each([&](Value row) { builder_.store(multipliers, row, residual(row)); });
    emit_solve(emitter_.unit, builder_, normal_, multipliers);
    each([&](Value column) {
      const Value move = sum([&](Value row) {
        return builder_.multiply(slope(row, column), builder_.load(multipliers, row));
      });
      builder_.store(point_, column, builder_.subtract(builder_.load(point_, column), move));
    });
    system_.residuals(emitter_, point_, values_);
  }

  Emitter& emitter_;
  Builder& builder_;
  LoopEquations& system_;
  std::int64_t size_;
  BufferId jacobian_;
  BufferId scales_;
  BufferId point_;
  BufferId values_;
  Factors normal_;
};

}  // namespace

void emit_singular_solution(Emitter& emitter, LoopEquations& equations) {
  LeastChange(emitter, equations).emit();
}

}  // namespace trimtab::lower
