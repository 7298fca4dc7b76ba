#include "lower/implicit.hpp"

#include <fmt/core.h>

#include <numbers>

#include "base/limits.hpp"

namespace trimtab::lower {

using analysis::Slice;
using kernel::Builder;
using kernel::Type;

namespace {

std::int64_t checked_size(const Unit& unit) {
  const std::int64_t count = analysis::count_elements(unit.sorted.states);
  if (count > base::limits::loop_unknowns) {
    base::fail(
        "limit",
        fmt::format("an implicit fixed-step solver takes at most {} states, and this model has {}",
                    base::limits::loop_unknowns, count),
        unit.model.span, "use cvode");
  }
  return count;
}

}  // namespace

ImplicitMethod::ImplicitMethod(Unit& unit, Builder& builder, kernel::FunctionId derivatives,
                               std::optional<kernel::FunctionId> tangents)
    : unit_(unit),
      builder_(builder),
      derivatives_(derivatives),
      tangents_(tangents),
      size_(checked_size(unit)),
      factors_{size_, builder.local("iteration_matrix", Type::f64, size_ * size_),
               builder.local("pivots", Type::i64, size_)},
      origin_(vector("origin")),
      point_(vector("point")),
      rates_(vector("rates")) {}

BufferId ImplicitMethod::buffer_of(const Slice& states, Part part) {
  const bool is_rate = part == Part::rates || part == Part::rate_tangents;
  const dae::Reference own = analysis::differentiated(states.reference, is_rate ? 1 : 0);
  return unit_.buffer_of(
      part < Part::state_tangents ? own : dae::Reference{unit_.sorted.tangents->variables.at(own)});
}

void ImplicitMethod::gather(Part part, BufferId to) {
  std::int64_t position = 0;
  for (const Slice& states : unit_.sorted.states) {
    for_each_offset(builder_, states.first, states.count, [&](Value offset) {
      builder_.store(to, builder_.add(offset, builder_.i64(position - states.first)),
                     builder_.load(buffer_of(states, part), offset));
    });
    position += states.count;
  }
}

void ImplicitMethod::scatter(BufferId from, Part part) {
  std::int64_t position = 0;
  for (const Slice& states : unit_.sorted.states) {
    for_each_offset(builder_, states.first, states.count, [&](Value offset) {
      builder_.store(
          buffer_of(states, part), offset,
          builder_.load(from, builder_.add(offset, builder_.i64(position - states.first))));
    });
    if (part == Part::states) {
      unit_.check_finite(builder_, states, unit_.model[states.reference.variable].span);
    }
    position += states.count;
  }
}

void ImplicitMethod::evaluate(BufferId point, BufferId rates) {
  scatter(point, Part::states);
  builder_.call(derivatives_);
  gather(Part::rates, rates);
}

Value ImplicitMethod::scale_of(Value index) {
  const Value given = builder_.abs(builder_.load(unit_.fields.nominals, index));
  const Value nominal =
      builder_.select(builder_.less(builder_.f64(0), given), given, builder_.f64(1));
  return builder_.add(builder_.abs(builder_.load(point_, index)),
                      builder_.multiply(nominal, builder_.f64(0.01)));
}

void ImplicitMethod::slopes_by_tangent(Value column, BufferId slopes) {
  each([&](Value row) {
    builder_.store(slopes, row, builder_.convert(builder_.equal(row, column), Type::f64));
  });
  scatter(slopes, Part::state_tangents);
  builder_.call(*tangents_);
  gather(Part::rate_tangents, slopes);
}

void ImplicitMethod::slopes_by_difference(Value column, BufferId slopes) {
  const Value here = builder_.load(point_, column);
  const Value step = builder_.multiply(scale_of(column), builder_.f64(0x1p-24));
  builder_.store(point_, column, builder_.add(here, step));
  evaluate(point_, slopes);
  builder_.store(point_, column, here);
  each([&](Value row) {
    const Value change = builder_.subtract(builder_.load(slopes, row), builder_.load(rates_, row));
    builder_.store(slopes, row, builder_.divide(change, step));
  });
}

void ImplicitMethod::decompose(Value factor) {
  const BufferId slopes = vector("slopes");
  builder_.loop(builder_.i64(0), builder_.i64(size_), [&](Value column) {
    tangents_ ? slopes_by_tangent(column, slopes) : slopes_by_difference(column, slopes);
    const Value first = builder_.multiply(column, builder_.i64(size_));
    each([&](Value row) {
      // An infinite slope, as of sqrt at 0, is left out: these methods do with an inexact Jacobian.
      const Value slope = builder_.load(slopes, row);
      const Value used = builder_.select(is_finite(builder_, slope), slope, builder_.f64(0));
      builder_.store(factors_.matrix, builder_.add(first, row),
                     builder_.subtract(builder_.convert(builder_.equal(row, column), Type::f64),
                                       builder_.multiply(factor, used)));
    });
  });
  builder_.when(builder_.bit_not(emit_factor(unit_, builder_, factors_)), [&] {
    unit_.trap(builder_, {{"solver",
                           "the solver's iteration matrix is singular",
                           unit_.model.span,
                           {},
                           "take a shorter step"}});
  });
}

/// ROS2 of Verwer, Spee, Blom and Hundsdorfer: L-stable, and of order 2 whatever the Jacobian, so
/// it needs no derivative by time. Of its two values of gamma, this has the smaller error.
void ImplicitMethod::rosenbrock(Value length, const std::function<void()>& move_to_end) {
  constexpr double gamma = 1 - (1 / std::numbers::sqrt2);
  const BufferId first = vector("first_stage");
  gather(Part::states, origin_);
  copy(builder_, point_, origin_, size_);
  gather(Part::rates, rates_);
  decompose(builder_.multiply(builder_.f64(gamma), length));

  copy(builder_, first, rates_, size_);
  emit_solve(unit_, builder_, factors_, first);
  each([&](Value index) {
    builder_.store(point_, index,
                   builder_.add(builder_.load(origin_, index),
                                builder_.multiply(length, builder_.load(first, index))));
  });
  move_to_end();
  evaluate(point_, rates_);

  each([&](Value index) {
    const Value twice = builder_.multiply(builder_.f64(2), builder_.load(first, index));
    builder_.store(rates_, index, builder_.subtract(builder_.load(rates_, index), twice));
  });
  emit_solve(unit_, builder_, factors_, rates_);
  each([&](Value index) {
    const Value slope =
        builder_.add(builder_.multiply(builder_.f64(1.5), builder_.load(first, index)),
                     builder_.multiply(builder_.f64(0.5), builder_.load(rates_, index)));
    builder_.store(point_, index,
                   builder_.add(builder_.load(origin_, index), builder_.multiply(length, slope)));
  });
  scatter(point_, Part::states);
}

/// Newton's method from the old point. The first Jacobian serves for as long as it converges fast.
void ImplicitMethod::trapezoid(Value length, const std::function<void()>& move_to_end) {
  constexpr std::int64_t most_iterations = 30;
  constexpr std::int64_t simplified_iterations = 3;
  constexpr double tolerance = 1e-10;
  const Value half = builder_.multiply(builder_.f64(0.5), length);
  const BufferId correction = vector("correction");
  gather(Part::states, point_);
  gather(Part::rates, rates_);
  each([&](Value index) {
    builder_.store(origin_, index,
                   builder_.add(builder_.load(point_, index),
                                builder_.multiply(half, builder_.load(rates_, index))));
  });
  move_to_end();

  builder_.loop(builder_.i64(0), builder_.i64(most_iterations + 1), [&](Value iteration) {
    builder_.when(builder_.equal(iteration, builder_.i64(most_iterations)), [&] {
      unit_.trap(builder_, {{"solver",
                             "the iteration of the trapezoidal rule does not converge",
                             unit_.model.span,
                             {},
                             "take a shorter step, or use rosenbrock"}});
    });
    evaluate(point_, rates_);
    builder_.when(
        builder_.bit_or(builder_.equal(iteration, builder_.i64(0)),
                        builder_.less_equal(builder_.i64(simplified_iterations), iteration)),
        [&] { decompose(half); });
    each([&](Value index) {
      const Value wanted = builder_.add(builder_.load(origin_, index),
                                        builder_.multiply(half, builder_.load(rates_, index)));
      builder_.store(correction, index, builder_.subtract(wanted, builder_.load(point_, index)));
    });
    emit_solve(unit_, builder_, factors_, correction);

    const Value size = builder_.fold(
        builder_.i64(0), builder_.i64(size_), builder_.f64(0), [&](Value index, Value most) {
          const Value move = builder_.load(correction, index);
          builder_.store(point_, index, builder_.add(builder_.load(point_, index), move));
          return builder_.max(most, builder_.divide(builder_.abs(move), scale_of(index)));
        });
    builder_.when(builder_.less_equal(size, builder_.f64(tolerance)),
                  [&] { builder_.break_loop(); });
  });
  scatter(point_, Part::states);
}

}  // namespace trimtab::lower
