#include "lower/blocks.hpp"

#include <algorithm>

#include "analysis/context.hpp"
#include "analysis/variability.hpp"
#include "base/overloaded.hpp"
#include "dae/traverse.hpp"
#include "lower/functions.hpp"
#include "lower/newton.hpp"
#include "lower/singular.hpp"
#include "lower/watches.hpp"

namespace trimtab::lower {

using analysis::AlgebraicLoop;
using analysis::Assignment;
using analysis::Block;
using analysis::MixedLoop;
using analysis::Procedure;
using kernel::Builder;
using kernel::Type;

namespace {

constexpr std::int64_t most_turns = 2000;
/// After so many turns of a mixed loop, only one relation may change in each.
constexpr std::int64_t free_turns = 10;
/// After so many, the turns are going round in a circle, and now and then start from a random
/// setting.
constexpr std::int64_t orderly_turns = 100;
constexpr std::int64_t turns_between_shakes = 16;

Value random_bits(Builder& builder, Value turn) {
  const Value is_due = builder.bit_and(
      builder.less(builder.i64(orderly_turns), turn),
      builder.equal(
          builder.compute(kernel::Op::remainder, {turn, builder.i64(turns_between_shakes)}),
          builder.i64(0)));
  // Fibonacci hashing, with the high bits folded into the low ones.
  const Value product = builder.multiply(turn, builder.constant(Type::i64, 0x9e3779b97f4a7c15));
  const Value high = builder.compute(kernel::Op::shift_right_logical, {product, builder.i64(31)});
  return builder.select(is_due, builder.compute(kernel::Op::bit_xor, {product, high}),
                        builder.i64(0));
}

/// Whether the matrix is made of parameters alone, so that no state of the model makes it singular.
bool has_fixed_matrix(const dae::Model& model, const AlgebraicLoop& loop) {
  const auto is_fixed = [&](const dae::Expr& expr) {
    return !dae::contains(expr, [&](const dae::Expr& node) {
      const auto* reference = node.as<dae::Reference>();
      return node.is(dae::Op::time) || node.is(dae::Op::select) ||
             (reference != nullptr && !analysis::is_parameter(model[reference->variable]) &&
              !model[reference->variable].name.starts_with(analysis::auxiliary_mark));
    });
  };
  return std::ranges::all_of(loop.tangent->residuals, is_fixed) &&
         std::ranges::all_of(loop.tangent->inner, is_fixed, &Assignment::value);
}

Checks checks_for(const Emitter& emitter, const Procedure& procedure) {
  if (procedure.initial) {
    return Checks::all;
  }
  return emitter.mode == Mode::monitor ? Checks::none : Checks::in_when;
}

/// Whether a value reads the variable that it is assigned to, as a recurrence does.
bool reads_target(const Assignment& assignment) {
  return dae::contains(assignment.value, [&](const dae::Expr& node) {
    return node.kind() == assignment.target.kind();
  });
}

}  // namespace

std::vector<const Procedure*> procedures_in(const Block& block) {
  std::vector<const Procedure*> found;
  if (const auto* procedure = std::get_if<Procedure>(&block.kind)) {
    found.push_back(procedure);
  } else if (const auto* loop = std::get_if<AlgebraicLoop>(&block.kind)) {
    for (const auto& step : loop->inner) {
      if (const auto* inner = std::get_if<Procedure>(&step)) {
        found.push_back(inner);
      }
    }
  } else if (const auto* mixed = std::get_if<MixedLoop>(&block.kind)) {
    for (const auto* parts : {&mixed->continuous, &mixed->discrete}) {
      for (const Block& part : *parts) {
        std::ranges::copy(procedures_in(part), std::back_inserter(found));
      }
    }
  }
  return found;
}

void BlockWriter::write(Emitter& emitter, const Block& block) {
  emitter.place = span_of(block);
  const auto* assignment = std::get_if<Assignment>(&block.kind);
  if (assignment != nullptr && block.discrete && emitter.mode == Mode::monitor) {
    if (!block.triggers) {
      return;
    }
    emitter.for_ranges(assignment->ranges, {}, [&] {
      if (analysis::varies_between_events(unit_.model, assignment->value)) {
        watches_.poll(emitter, assignment->target, assignment->value);
      } else {
        emitter.scalar(assignment->value);
      }
    });
    return;
  }

  std::visit(base::Overloaded{
                 [&](const Procedure& own) { write(emitter, own, checks_for(emitter, own)); },
                 [&](const auto& own) { write(emitter, own); },
             },
             block.kind);
  for (const analysis::Slice& slice : block.defines) {
    unit_.check_finite(emitter.builder, slice, span_of(block));
  }
}

void BlockWriter::write(Emitter& emitter, const Assignment& assignment) {
  emitter.place = assignment.span;
  emitter.for_ranges(assignment.ranges, {assignment.value},
                     [&] { emitter.assign(assignment.target, assignment.value); });
  if (reads_target(assignment)) {
    emitter.forget();
  }
}

void BlockWriter::write(Emitter& emitter, const Procedure& procedure, Checks checks) {
  emit_body(emitter, unit_.functions->with_fixed_sizes(procedure.algorithm), checks);
}

void BlockWriter::write_checks(Emitter& emitter, const Block& block) {
  for (const Procedure* procedure : procedures_in(block)) {
    if (has_checks(procedure->algorithm.body)) {
      write(emitter, *procedure, Checks::all);
    }
  }
}

// ---- Algebraic loops

void BlockWriter::write(Emitter& emitter, const AlgebraicLoop& loop) {
  const Solver& solver = solver_for(loop);
  emitter.for_ranges(loop.ranges, {}, [&] {
    if (solver.factor && emitter.mode != Mode::monitor) {
      solver.equations.call(emitter, *solver.factor);
    }
    solver.equations.call(emitter, solver.solve);
  });
}

BlockWriter::Solver& BlockWriter::solver_for(const AlgebraicLoop& loop) {
  const auto [entry, added] =
      solvers_.try_emplace(&loop, Solver{{unit_, loop, watches_, initial_}});
  Solver& solver = entry->second;
  if (!added) {
    return solver;
  }

  LoopEquations& equations = solver.equations;
  const auto define = [&](const char* name, const std::function<void(Emitter&)>& body) {
    return equations.define(name, Mode::hold, {},
                            [&](Emitter& emitter, const auto&) { body(emitter); });
  };
  if (!loop.linear) {
    solver.solve = define("solve_nonlinear", [&](Emitter& own) { emit_newton(own, equations); });
    return solver;
  }

  const std::int64_t size = equations.unknowns;
  const auto decompose = [&](Emitter& own, const Factors& factors) {
    equations.jacobian(own, {}, {}, factors.matrix);
    return emit_factor(unit_, own.builder, factors);
  };
  if (loop.constant_matrix && !initial_) {
    const Factors kept{size, unit_.field("matrix", Type::f64, size * size),
                       unit_.field("pivots", Type::i64, size)};
    const BufferId regular = unit_.field("regular", Type::boolean);
    solver.factor =
        define("factor", [&](Emitter& own) { own.builder.store(regular, decompose(own, kept)); });
    solver.solve = define("solve_linear", [&](Emitter& own) {
      solve_linear(own, equations, kept, own.builder.load(regular));
    });
    return solver;
  }
  solver.solve = define("solve_linear", [&](Emitter& own) {
    const Factors factors{size, own.builder.local("matrix", Type::f64, size * size),
                          own.builder.local("pivots", Type::i64, size)};
    solve_linear(own, equations, factors, decompose(own, factors));
  });
  return solver;
}

void BlockWriter::solve_linear(Emitter& emitter, LoopEquations& equations, const Factors& factors,
                               Value regular) {
  const auto solve_singular = [&] {
    if (has_fixed_matrix(unit_.model, equations.loop)) {
      unit_.trap(emitter.builder, equations.failure("singular-system", "the linear equations for ",
                                                    " have no single solution"));
      return;
    }
    const kernel::FunctionId rare = equations.define(
        "solve_singular", Mode::hold, {},
        [&](Emitter& own, const auto&) { emit_singular_solution(own, equations); });
    unit_.program.functions[kernel::index_of(rare)].cold = true;
    equations.call(emitter, rare);
  };
  emitter.when(regular, [&] { solve_regular(emitter, equations, factors); }, solve_singular);
}

/// Starts from zero, so that the result does not depend on earlier ones. A second correction makes
/// up for the accuracy that tearing loses.
void BlockWriter::solve_regular(Emitter& emitter, LoopEquations& equations,
                                const Factors& factors) {
  Builder& builder = emitter.builder;
  const BufferId point = builder.local("point", Type::f64, factors.size);
  const BufferId values = builder.local("residuals", Type::f64, factors.size);
  fill(builder, point, builder.f64(0), factors.size);

  constexpr std::size_t short_chain = 4;
  const std::size_t chain = equations.loop.inner.size();
  const int corrections = chain > short_chain ? 2 : 1;
  for (int correction = 0; correction < corrections; ++correction) {
    equations.residuals(emitter, point, values);
    emit_solve(unit_, builder, factors, values);
    for_each_offset(builder, 0, factors.size, [&](Value row) {
      builder.store(point, row,
                    builder.subtract(builder.load(point, row), builder.load(values, row)));
    });
  }
  equations.residuals(emitter, point, values);
}

// ---- Mixed loops

void BlockWriter::write(Emitter& emitter, const MixedLoop& loop) {
  if (emitter.mode != Mode::monitor) {
    settle(emitter, loop);
    return;
  }
  for (const Block& block : loop.continuous) {
    write(emitter, block);
    emitter.forget();
  }
  // A relation may read what a later block defines, so the indicators are set once more.
  for (const Block& block : loop.continuous) {
    renew_relations(emitter, block);
  }
  for (const Block& block : loop.discrete) {
    write(emitter, block);
  }
}

/// Evaluates a block's expressions for what that does to their relations.
void BlockWriter::renew_relations(Emitter& emitter, const Block& block) {
  const auto evaluate = [&](const analysis::Ranges& ranges, const dae::Expr& expr) {
    if (analysis::has_trigger(unit_.model, expr, analysis::Trigger::time)) {
      emitter.for_ranges(ranges, {}, [&] { emitter.scalar(expr); });
    }
  };
  if (const auto* assignment = std::get_if<Assignment>(&block.kind)) {
    evaluate(assignment->ranges, assignment->value);
  } else if (const auto* loop = std::get_if<AlgebraicLoop>(&block.kind)) {
    for (const auto& step : loop->inner) {
      if (const auto* inner = std::get_if<Assignment>(&step)) {
        evaluate({}, inner->value);
      }
    }
    std::ranges::for_each(loop->residuals,
                          [&](const dae::Expr& own) { evaluate(loop->ranges, own); });
  }
  for (const Procedure* procedure : procedures_in(block)) {
    write(emitter, *procedure, emitter.mode == Mode::monitor ? Checks::none : Checks::in_when);
  }
}

/// Returns whether a discrete variable differs from what `seen` has, and updates that.
Value BlockWriter::note_switches(Emitter& emitter, const MixedLoop& loop, BufferId seen) {
  Builder& builder = emitter.builder;
  Value differs = builder.boolean(false);
  std::int64_t position = 0;
  for (const analysis::Slice& slice : loop.switches) {
    for (std::int64_t offset = slice.first; offset < slice.end(); ++offset, ++position) {
      const Value value = builder.convert(
          builder.load(unit_.buffer_of(slice.reference), builder.i64(offset)), Type::i64);
      differs = builder.bit_or(differs,
                               builder.not_equal(value, builder.load(seen, builder.i64(position))));
      builder.store(seen, builder.i64(position), value);
    }
  }
  return differs;
}

/// The first turn takes the discrete variables as they are, which is the best guess there is.
void BlockWriter::settle(Emitter& emitter, const MixedLoop& loop) {
  Builder& builder = emitter.builder;
  std::int64_t switches = 1;
  std::ranges::for_each(loop.switches,
                        [&](const analysis::Slice& slice) { switches += slice.count; });
  const BufferId seen = builder.local("switches", Type::i64, switches);
  fill(builder, seen, builder.i64(0), switches);

  const auto in_mode = [&](Mode mode, const std::vector<Block>& blocks, bool relations_only) {
    const base::Override taken(emitter.mode, mode);
    for (const Block& block : blocks) {
      emitter.forget();
      relations_only ? renew_relations(emitter, block) : write(emitter, block);
    }
    emitter.forget();
  };
  const auto take_turn = [&](Value turn) {
    const Value later = builder.less(builder.i64(0), turn);
    const Value bits = random_bits(builder, turn);
    builder.store(watches_.shake, bits);
    builder.store(watches_.changed, builder.not_equal(bits, builder.i64(0)));
    builder.store(watches_.careful, builder.less(builder.i64(free_turns), turn));
    in_mode(Mode::settle, loop.continuous, true);
    emitter.when(later, [&] { in_mode(Mode::settle, loop.discrete, false); });

    const Value changed =
        builder.bit_or(note_switches(emitter, loop, seen), builder.load(watches_.changed));
    builder.when(builder.bit_and(later, builder.bit_not(changed)), [&] { builder.break_loop(); });
    emitter.require(
        builder.less(turn, builder.i64(most_turns)),
        {{"event-iteration",
          "no setting of the switches and relations in this loop agrees with its equations",
          loop.span}});
    in_mode(Mode::hold, loop.continuous, false);
  };
  builder.loop(builder.i64(0), builder.i64(most_turns + 1),
               [&](Value turn) { emitter.scoped([&] { take_turn(turn); }); });
}

}  // namespace trimtab::lower
