#include "lower/loop_equations.hpp"

#include "lower/functions.hpp"
#include "lower/statements.hpp"

namespace trimtab::lower {

using dae::Expr;
using kernel::Builder;
using kernel::Type;

LoopEquations::LoopEquations(Unit& unit, const analysis::AlgebraicLoop& torn, Watches& watches,
                             bool initial)
    : loop(torn),
      unknowns(std::ssize(loop.unknowns)),
      equations(std::ssize(loop.residuals)),
      unit_(unit),
      watches_(watches),
      initial_(initial) {}

kernel::FunctionId LoopEquations::define(
    const std::string& name, Mode mode, const std::vector<std::int64_t>& sizes,
    const std::function<void(Emitter&, const std::vector<BufferId>&)>& body) const {
  Builder builder(unit_.program, name);
  builder.function().cold = initial_;
  Emitter emitter(unit_, builder, &watches_, mode);
  emitter.place = loop.span;
  std::vector<BufferId> buffers;
  for (const std::int64_t size : sizes) {
    buffers.push_back(builder.argument("vector", Type::f64, size));
  }

  const std::function<void(std::size_t)> bind_from = [&](std::size_t depth) {
    if (depth == loop.ranges.size()) {
      body(emitter, buffers);
      return;
    }
    const analysis::Range& range = loop.ranges[depth];
    emitter.bind(range.iterator, builder.parameter(Type::i64), range,
                 [&] { bind_from(depth + 1); });
  };
  bind_from(0);
  return builder.finish();
}

void LoopEquations::call(Emitter& caller, kernel::FunctionId function,
                         std::vector<BufferId> buffers) const {
  std::vector<Value> iterators;
  for (const analysis::Range& range : loop.ranges) {
    iterators.push_back(caller.value_of(range.iterator));
  }
  caller.builder.call(function, iterators, std::move(buffers));
  caller.forget();
}

void LoopEquations::gather(Emitter& emitter, const std::vector<Expr>& exprs, BufferId buffer) {
  for (std::int64_t position = 0; position < std::ssize(exprs); ++position) {
    emitter.builder.store(buffer, emitter.builder.i64(position), emitter.scalar(exprs[position]));
  }
}

void LoopEquations::scatter(Emitter& emitter, const std::vector<Expr>& targets, BufferId buffer) {
  for (std::int64_t position = 0; position < std::ssize(targets); ++position) {
    emitter.store(targets[position], emitter.builder.load(buffer, emitter.builder.i64(position)));
  }
}

void LoopEquations::residuals(Emitter& caller, BufferId point, BufferId values) {
  const auto body = [&](Emitter& emitter, const std::vector<BufferId>& buffers) {
    scatter(emitter, loop.unknowns, buffers[0]);
    for (const auto& step : loop.inner) {
      if (const auto* assignment = std::get_if<analysis::Assignment>(&step)) {
        emitter.assign(assignment->target, assignment->value);
      } else {
        const dae::Algorithm& algorithm = std::get<analysis::Procedure>(step).algorithm;
        emit_body(emitter, unit_.functions->with_fixed_sizes(algorithm), Checks::in_when);
      }
    }
    gather(emitter, loop.residuals, buffers[1]);
  };
  if (!residuals_) {
    residuals_ =
        define("residuals", initial_ ? Mode::hold : Mode::monitor, {unknowns, equations}, body);
  }
  call(caller, *residuals_, {point, values});
}

void LoopEquations::column_by_tangent(Emitter& caller, Value column, BufferId result) {
  const auto body = [&](Emitter& emitter, const std::vector<BufferId>& buffers) {
    scatter(emitter, loop.tangent->seeds, buffers[0]);
    for (const analysis::Assignment& assignment : loop.tangent->inner) {
      emitter.assign(assignment.target, assignment.value);
    }
    gather(emitter, loop.tangent->residuals, buffers[1]);
  };
  if (!tangent_) {
    tangent_ = define("tangent", Mode::hold, {unknowns, equations}, body);
    unit_.program.functions[kernel::index_of(*tangent_)].cold = initial_ || loop.constant_matrix;
  }

  Builder& builder = caller.builder;
  const BufferId seeds = builder.local("seeds", Type::f64, unknowns);
  fill(builder, seeds, builder.f64(0), unknowns);
  builder.store(seeds, column, builder.f64(1));
  call(caller, *tangent_, {seeds, result});
}

void LoopEquations::column_by_difference(Emitter& caller, Value column, BufferId point,
                                         BufferId values, BufferId result) {
  constexpr double relative_step = 0x1p-26;
  Builder& builder = caller.builder;
  const BufferId nominals = builder.local("nominals", Type::f64, unknowns);
  gather(caller, loop.nominals, nominals);

  const Value here = builder.load(point, column);
  const Value step = builder.multiply(
      builder.add(builder.abs(here), builder.load(nominals, column)), builder.f64(relative_step));
  builder.store(point, column, builder.add(here, step));
  residuals(caller, point, result);
  builder.store(point, column, here);
  for_each_offset(builder, 0, equations, [&](Value row) {
    const Value change = builder.subtract(builder.load(result, row), builder.load(values, row));
    builder.store(result, row, builder.divide(change, step));
  });
}

void LoopEquations::jacobian(Emitter& caller, BufferId point, BufferId values, BufferId matrix) {
  Builder& builder = caller.builder;
  const BufferId result = builder.local("column", Type::f64, equations);
  const auto fill_column = [&](Value column) {
    if (loop.tangent) {
      column_by_tangent(caller, column, result);
    } else {
      column_by_difference(caller, column, point, values, result);
    }
    const Value first = builder.multiply(column, builder.i64(equations));
    for_each_offset(builder, 0, equations, [&](Value row) {
      builder.store(matrix, builder.add(first, row), builder.load(result, row));
    });
  };
  if (unknowns == 1) {
    fill_column(builder.i64(0));
  } else {
    builder.loop(builder.i64(0), builder.i64(unknowns),
                 [&](Value column) { caller.scoped([&] { fill_column(column); }); });
  }
}

Site LoopEquations::failure(const std::string& code, const std::string& before,
                            const std::string& after) const {
  return {{code, before + analysis::name_unknowns(unit_.model, loop) + after, loop.span}};
}

}  // namespace trimtab::lower
