#include "lower/newton.hpp"

#include "lower/dense.hpp"

namespace trimtab::lower {

using kernel::Builder;
using kernel::Type;

namespace {

/// Newton's method gets several attempts, each after the first from somewhere else.
constexpr std::int64_t iterations_an_attempt = 60;
constexpr std::int64_t attempts = 5;
constexpr std::int64_t most_halvings = 24;
/// A step this small, relative to the unknown, is the last; the error after it is near its square.
constexpr double final_step = 1e-9;
/// The share of its nominal value below which an unknown counts as zero.
constexpr double negligible = 1e-4;
/// A step this small that does not lower the residuals is lost in their rounding.
constexpr double noise = 1e-7;

class Newton {
public:
  Newton(Emitter& emitter, LoopEquations& equations)
      : emitter_(emitter),
        builder_(emitter.builder),
        system_(equations),
        guess_(vector("guess", equations.unknowns)),
        point_(vector("point", equations.unknowns)),
        base_(vector("base", equations.unknowns)),
        step_(vector("step", equations.unknowns)),
        nominals_(vector("nominals", equations.unknowns)),
        values_(vector("residuals", equations.equations)),
        weights_(vector("weights", equations.equations)),
        jacobian_(vector("jacobian", equations.unknowns * equations.equations)),
        solved_(builder_.local("solved", Type::boolean)) {}

  void emit() {
    LoopEquations::gather(emitter_, system_.loop.unknowns, guess_);
    LoopEquations::gather(emitter_, system_.loop.nominals, nominals_);
    copy(builder_, point_, guess_, system_.unknowns);
    builder_.store(solved_, builder_.boolean(false));

    system_.residuals(emitter_, point_, values_);
    builder_.loop(builder_.i64(0), builder_.i64(attempts * iterations_an_attempt),
                  [&](Value iteration) { emitter_.scoped([&] { iterate(iteration); }); });

    emitter_.when(builder_.bit_not(builder_.load(solved_)), [&] {
      LoopEquations::scatter(emitter_, system_.loop.unknowns, guess_);
      Site site = system_.failure("nonlinear-system", "no solution is found for ", "");
      site.diagnostic.help = "if there is one, start values near it will help";
      emitter_.unit.trap(builder_, std::move(site));
    });
  }

private:
  BufferId vector(const char* name, std::int64_t size) {
    return builder_.local(name, Type::f64, size);
  }

  void each(std::int64_t count, const std::function<void(Value)>& body) {
    if (count == 1) {
      body(builder_.i64(0));
    } else {
      builder_.loop(builder_.i64(0), builder_.i64(count), body);
    }
  }

  Value fold(kernel::Op op, std::int64_t count, const std::function<Value(Value)>& term) {
    if (count == 1) {
      return term(builder_.i64(0));
    }
    return builder_.fold(
        builder_.i64(0), builder_.i64(count), builder_.f64(0),
        [&](Value index, Value total) { return builder_.compute(op, {total, term(index)}); });
  }

  Value slope(Value row, Value column) {
    return builder_.load(
        jacobian_, builder_.add(builder_.multiply(column, builder_.i64(system_.equations)), row));
  }

  Value scale(Value unknown, double share) {
    return builder_.add(builder_.abs(builder_.load(point_, unknown)),
                        builder_.multiply(builder_.load(nominals_, unknown), builder_.f64(share)));
  }

  Value step_size(double share) {
    return fold(kernel::Op::max, system_.unknowns, [&](Value unknown) {
      return builder_.divide(builder_.abs(builder_.load(step_, unknown)), scale(unknown, share));
    });
  }

  Value merit() {
    return fold(kernel::Op::add, system_.equations, [&](Value row) {
      const Value scaled =
          builder_.divide(builder_.load(values_, row), builder_.load(weights_, row));
      return builder_.multiply(scaled, scaled);
    });
  }

  void finish_if(Value condition) {
    builder_.when(condition, [&] {
      builder_.store(solved_, builder_.boolean(true));
      builder_.break_loop();
    });
  }

  void iterate(Value iteration) {
    const Value largest = fold(kernel::Op::max, system_.equations, [&](Value row) {
      return builder_.abs(builder_.load(values_, row));
    });
    finish_if(builder_.equal(largest, builder_.f64(0)));

    system_.jacobian(emitter_, point_, values_, jacobian_);
    each(system_.equations, [&](Value row) {
      builder_.store(weights_, row, fold(kernel::Op::add, system_.unknowns, [&](Value column) {
                       return builder_.multiply(builder_.abs(slope(row, column)), scale(column, 1));
                     }));
    });
    const Value heaviest = fold(kernel::Op::max, system_.equations,
                                [&](Value row) { return builder_.load(weights_, row); });
    const Value regular =
        system_.unknowns == system_.equations ? find_step() : find_shortest_step();
    const Value usable =
        builder_.bit_and(regular, is_finite(builder_, builder_.add(heaviest, step_size(1))));

    copy(builder_, base_, point_, system_.unknowns);
    const Value length = builder_.i64(iterations_an_attempt);
    const Value next = builder_.add(iteration, builder_.i64(1));
    const Value is_last =
        builder_.equal(builder_.compute(kernel::Op::remainder, {next, length}), builder_.i64(0));
    emitter_.when(
        builder_.bit_and(usable, builder_.bit_not(is_last)), [&] { search_line(); },
        [&] {
          emitter_.when(
              is_last, [&] { start_elsewhere(builder_.divide(next, length)); },
              [&] { step_aside(builder_.compute(kernel::Op::remainder, {iteration, length})); });
          system_.residuals(emitter_, point_, values_);
        });
    builder_.when(builder_.load(solved_), [&] { builder_.break_loop(); });
  }

  Value solve(BufferId matrix, BufferId solution) {
    const Factors factors{system_.equations, matrix,
                          builder_.local("pivots", Type::i64, system_.equations)};
    const Value regular = emit_factor(emitter_.unit, builder_, factors);
    copy(builder_, solution, values_, system_.equations);
    emit_solve(emitter_.unit, builder_, factors, solution);
    return regular;
  }

  Value find_step() { return solve(jacobian_, step_); }

  /// step = W J' (J W J')^-1 residuals, where W has the squares of the nominal values.
  Value find_shortest_step() {
    const std::int64_t rows = system_.equations;
    const auto weighted = [&](Value row, Value column) {
      const Value nominal = builder_.load(nominals_, column);
      return builder_.multiply(slope(row, column), builder_.multiply(nominal, nominal));
    };
    const BufferId normal = vector("normal", rows * rows);
    each(rows, [&](Value row) {
      each(rows, [&](Value other) {
        builder_.store(normal, builder_.add(builder_.multiply(other, builder_.i64(rows)), row),
                       fold(kernel::Op::add, system_.unknowns, [&](Value column) {
                         return builder_.multiply(weighted(row, column), slope(other, column));
                       }));
      });
    });

    const BufferId multipliers = vector("multipliers", rows);
    const Value regular = solve(normal, multipliers);
    each(system_.unknowns, [&](Value column) {
      builder_.store(step_, column, fold(kernel::Op::add, rows, [&](Value row) {
                       return builder_.multiply(weighted(row, column),
                                                builder_.load(multipliers, row));
                     }));
    });
    return regular;
  }

  /// Halves the step until the residuals fall. If they never do, the last trial is the whole step,
  /// which may leave a local minimum.
  void search_line() {
    const Value before = merit();
    const Value is_final = builder_.less_equal(step_size(negligible), builder_.f64(final_step));
    const Value is_noise = builder_.less_equal(step_size(1), builder_.f64(noise));
    const BufferId share = vector("share", 1);
    builder_.store(share, builder_.f64(1));

    const Value last = builder_.i64(most_halvings);
    builder_.loop(builder_.i64(0), builder_.i64(most_halvings + 1), [&](Value trial) {
      const Value taken =
          builder_.select(builder_.equal(trial, last), builder_.f64(1), builder_.load(share));
      each(system_.unknowns, [&](Value unknown) {
        const Value move = builder_.multiply(taken, builder_.load(step_, unknown));
        builder_.store(point_, unknown, builder_.subtract(builder_.load(base_, unknown), move));
      });
      system_.residuals(emitter_, point_, values_);

      const Value after = merit();
      const Value stalled = builder_.bit_and(is_noise, builder_.less_equal(before, after));
      finish_if(builder_.bit_and(builder_.bit_or(is_final, stalled), is_finite(builder_, after)));
      builder_.when(builder_.less(after, before), [&] { builder_.break_loop(); });
      builder_.store(share, builder_.multiply(taken, builder_.f64(0.5)));
    });
  }

  /// Leaves a point with no usable slope, such as the start value 0 of x^2 = 4 or log(x) = 1. Each
  /// unknown moves by another amount, in case it is their being equal that does the harm.
  void step_aside(Value iteration) {
    each(system_.unknowns, [&](Value unknown) {
      const Value count = builder_.convert(builder_.add(unknown, iteration), Type::f64);
      const Value share =
          builder_.add(builder_.f64(0.01), builder_.multiply(count, builder_.f64(0.003)));
      builder_.store(point_, unknown,
                     builder_.add(builder_.load(point_, unknown),
                                  builder_.multiply(share, scale(unknown, 1))));
    });
  }

  /// Where a branch of solutions ends, as a Schmitt trigger's does, the next lies past a ridge of
  /// the residuals. The attempts start on either side of the guess, ever further out.
  void start_elsewhere(Value attempt) {
    const Value is_odd =
        builder_.equal(builder_.bit_and(attempt, builder_.i64(1)), builder_.i64(1));
    const Value reach =
        builder_.select(builder_.less(attempt, builder_.i64(3)), builder_.f64(2), builder_.f64(30));
    const Value share = builder_.select(is_odd, reach, builder_.negate(reach));
    copy(builder_, point_, guess_, system_.unknowns);
    each(system_.unknowns, [&](Value unknown) {
      builder_.store(point_, unknown,
                     builder_.add(builder_.load(point_, unknown),
                                  builder_.multiply(share, scale(unknown, 1))));
    });
  }

  Emitter& emitter_;
  Builder& builder_;
  LoopEquations& system_;
  BufferId guess_;
  BufferId point_;
  BufferId base_;
  BufferId step_;
  BufferId nominals_;
  BufferId values_;
  BufferId weights_;
  BufferId jacobian_;
  BufferId solved_;
};

}  // namespace

void emit_newton(Emitter& emitter, LoopEquations& equations) {
  Newton(emitter, equations).emit();
}

}  // namespace trimtab::lower
