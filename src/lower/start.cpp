#include "lower/start.hpp"

#include <algorithm>

#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"
#include "lower/blocks.hpp"
#include "lower/event.hpp"

namespace trimtab::lower {

using dae::Expr;
using kernel::Builder;

namespace {

Builder cold_entry(Unit& unit, const char* name) {
  Builder builder(unit.program, name);
  builder.function().entry = true;
  builder.function().cold = true;
  return builder;
}

/// Tells which expressions have their values once the parameters are bound.
class Bound {
public:
  explicit Bound(const analysis::SortedModel& sorted)
      : flags_(sorted.model.variables.size(), false) {
    for (const analysis::Assignment& parameter : sorted.parameters) {
      flags_[dae::index_of(parameter.target.as<dae::Reference>()->variable)] = true;
    }
  }

  bool operator()(const Expr& expr) const {
    return !dae::contains(expr, [&](const Expr& node) {
      const auto* reference = node.as<dae::Reference>();
      return reference != nullptr && !flags_[dae::index_of(reference->variable)];
    });
  }

private:
  std::vector<bool> flags_;
};

void set_start_values(Emitter& emitter, const Bound& is_bound) {
  Unit& unit = emitter.unit;
  for (std::size_t index = 0; index < unit.model.variables.size(); ++index) {
    const auto id = static_cast<dae::VariableId>(index);
    const dae::Variable& variable = unit.model[id];
    const Expr target = analysis::expression_of(unit.model, dae::Reference{id}, variable.span);
    const bool supplied = std::ranges::count(unit.options.supplied, id) > 0;
    // Memory begins as zeros.
    if (is_bound(target) || supplied || (!variable.start && variable.literals.empty())) {
      continue;
    }

    emitter.place = variable.span;
    emitter.forget();
    emitter.assign(target, analysis::start_of(variable));
    if (is_bound(analysis::start_of(variable))) {
      unit.check_finite(emitter.builder, analysis::whole(unit.model, {id}), variable.span);
    }
    if (const dae::Reference before{id, 0, true}; unit.result.buffers.contains(before)) {
      emitter.assign(analysis::with_reference(target, before), target);
    }
  }
}

/// Whether `homotopy` stands in equations that have to be solved, as opposed to evaluated.
bool has_homotopy(const analysis::Block& block, bool in_loop) {
  const auto holds_one = [](const Expr& expr) {
    return dae::contains(expr, [](const Expr& node) { return node.is(dae::Op::homotopy); });
  };
  if (const auto* mixed = std::get_if<analysis::MixedLoop>(&block.kind)) {
    return std::ranges::any_of(mixed->continuous,
                               [](const auto& part) { return has_homotopy(part, true); });
  }
  if (const auto* loop = std::get_if<analysis::AlgebraicLoop>(&block.kind)) {
    return std::ranges::any_of(loop->residuals, holds_one) ||
           std::ranges::any_of(loop->inner, [&](const auto& step) {
             const auto* inner = std::get_if<analysis::Assignment>(&step);
             return inner != nullptr && holds_one(inner->value);
           });
  }
  const auto* assignment = std::get_if<analysis::Assignment>(&block.kind);
  return in_loop && assignment != nullptr && holds_one(assignment->value);
}

/// Solves a block again and again, from its simplified form to its actual one.
void follow_homotopy(Emitter& emitter, BlockWriter& writer, const analysis::Block& block) {
  constexpr std::int64_t steps = 16;
  Builder& builder = emitter.builder;
  builder.loop(builder.i64(0), builder.i64(steps + 1), [&](Value step) {
    const Value left =
        builder.convert(builder.subtract(builder.i64(steps), step), kernel::Type::f64);
    builder.store(emitter.watches->simplified, builder.divide(left, builder.f64(steps)));
    emitter.forget();
    emitter.scoped([&] { writer.write(emitter, block); });
  });
}

/// A state that has none gets zero.
void set_nominals(Emitter& emitter) {
  Unit& unit = emitter.unit;
  Builder& builder = emitter.builder;
  std::int64_t first = 0;
  for (const analysis::Slice& slice : unit.sorted.states) {
    const Value shift = builder.i64(first - slice.first);
    const Expr nominal = slice.count == 1
                             ? unit.sorted.nominal_of({{slice.reference.variable}, slice.first})
                             : unit.model[slice.reference.variable].nominal;
    if (nominal) {
      const Result given = emitter.any(dae::convert(nominal, dae::Type::real));
      for_each_offset(builder, slice.first, slice.count, [&](Value offset) {
        builder.store(unit.fields.nominals, builder.add(offset, shift),
                      nominal.is_scalar() ? std::get<Value>(given)
                                          : builder.load(std::get<BufferId>(given), offset));
      });
    }
    first += slice.count;
  }
  unit.program.buffers[kernel::index_of(unit.fields.nominals)].size = first + 1;
}

void check_surplus(Emitter& emitter, const analysis::Row& row) {
  constexpr double tolerance = 1e-8;
  Builder& builder = emitter.builder;
  emitter.place = row.span;
  const Value left = emitter.scalar(row.left);
  const Value right = emitter.scalar(row.right);
  Value holds = builder.equal(left, right);
  if (row.left.type() == dae::Type::real) {
    const Value size =
        builder.add(builder.max(builder.abs(left), builder.abs(right)), builder.f64(1e-3));
    holds = builder.less_equal(builder.abs(builder.subtract(left, right)),
                               builder.multiply(size, builder.f64(tolerance)));
  }
  emitter.require(holds,
                  {{"initial-conflict",
                    "there are more initial conditions than unknowns, and this one does not hold: "
                    "its sides are {0} and {1}",
                    row.span,
                    {},
                    "take out one initial equation, or one fixed = true"},
                   Site::Subject::numbers,
                   {},
                   base::Fault::model},
                  {left, right});
}

}  // namespace

kernel::FunctionId emit_bind(Unit& unit, Clocks& clocks) {
  Builder builder = cold_entry(unit, "bind");
  Emitter emitter(unit, builder);
  for (const analysis::Assignment& parameter : unit.sorted.parameters) {
    emitter.place = parameter.span;
    emitter.assign(parameter.target, parameter.value);
    unit.check_finite(builder, analysis::whole(unit.model, *parameter.target.as<dae::Reference>()),
                      parameter.span);
  }
  clocks.start(emitter, Bound(unit.sorted));
  return builder.finish();
}

kernel::FunctionId emit_initialise(Unit& unit, Clocks& clocks,
                                   const std::function<void(Emitter&)>& finish) {
  Builder builder = cold_entry(unit, "initialise");
  Watches watches(unit, true);
  BlockWriter writer(unit, watches, true);
  Emitter emitter(unit, builder, &watches);
  const Bound is_bound(unit.sorted);

  set_start_values(emitter, is_bound);
  for (const analysis::Assignment& guess : unit.sorted.guesses) {
    writer.write(emitter, guess);
  }
  emitter.forget();
  for (const analysis::Block& block : unit.sorted.initial) {
    has_homotopy(block, false) ? follow_homotopy(emitter, writer, block)
                               : writer.write(emitter, block);
  }
  for (const analysis::Row& row : unit.sorted.surplus) {
    check_surplus(emitter, row);
  }
  emit_reinits(unit, builder);
  if (!unit.options.fixed_step || is_implicit(unit.options.fixed_step->method)) {
    set_nominals(emitter);
  }
  clocks.start(emitter, [&](const Expr& sample) { return !is_bound(sample); });
  finish(emitter);
  return builder.finish();
}

}  // namespace trimtab::lower
