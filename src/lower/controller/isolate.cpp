#include "lower/controller/isolate.hpp"
#include "lower/controller/start.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "dae/print.hpp"
#include "dae/traverse.hpp"
#include "lower/blocks.hpp"
#include "lower/controller/expressions.hpp"
#include "lower/controller/tasks.hpp"
#include "lower/controller/timing.hpp"
#include "lower/demand.hpp"

namespace trimtab::lower {

using analysis::Assignment;
using analysis::Block;
using analysis::Slice;
using dae::Expr;
using dae::Op;

namespace {

using Flags = std::vector<bool>;

Expr without_no_event(const Expr& expr) {
  return dae::replace(expr, [](const Expr& node) {
    return node.is(Op::no_event) ? without_no_event(node.operand(0)) : Expr{};
  });
}

bool reads_pre_of(const Expr& expr, dae::VariableId variable) {
  return dae::contains(expr, [&](const Expr& node) {
    const auto* reference = node.as<dae::Reference>();
    return reference != nullptr && reference->pre && reference->variable == variable;
  });
}

/// Whether computing `value` again, with its result for `held`, gives the same: `held` is only
/// chosen, or joined by `and` and `or`.
bool is_idempotent(const Expr& value, const Expr& held) {
  const dae::VariableId variable = held.as<dae::Reference>()->variable;
  if (value == held || !reads_pre_of(value, variable)) {
    return true;
  }
  const bool passes = value.is(Op::logical_and) || value.is(Op::logical_or) ||
                      value.is(Op::no_event) ||
                      (value.is(Op::select) && !reads_pre_of(value.operand(0), variable));
  return passes && std::ranges::all_of(value.operands(), [&](const Expr& operand) {
           return is_idempotent(operand, held);
         });
}

Expr pre_of(const Expr& target) {
  return analysis::with_reference(target, {target.as<dae::Reference>()->variable, 0, true});
}

bool resets_a_state(const Block& block) {
  bool found = false;
  for (const analysis::Procedure* procedure : procedures_in(block)) {
    dae::walk(procedure->algorithm.body, [&](const dae::Statement& statement) {
      found = found || std::holds_alternative<dae::Reinit>(statement.kind);
    });
  }
  return found;
}

std::string note_for(const Block& block, const dae::Model& model) {
  constexpr std::uint32_t heaviest = 400;
  if (const auto* assignment = std::get_if<Assignment>(&block.kind)) {
    return fmt::format(
        "{} = {}", dae::print(assignment->target, model),
        assignment->value.weight() < heaviest ? dae::print(assignment->value, model) : "...");
  }
  const auto* procedure = std::get_if<analysis::Procedure>(&block.kind);
  return procedure != nullptr ? dae::print(procedure->algorithm, model) : "an algebraic loop";
}

class Isolator {
public:
  Isolator(const analysis::SortedModel& sorted, dae::Externals& externals, Isolated& result)
      : sorted_(sorted),
        blocks_(sorted.equations),
        controller_(*sorted.controller),
        result_(result),
        is_fixed_(law::is_fixed(result.options.numeric)),
        coefficients_(result, externals),
        ticks_(result, coefficients_) {}

  void run() {
    choose_outputs();
    choose_live_blocks();

    for (std::size_t index = 0; index < blocks_.size(); ++index) {
      if (live_[index]) {
        result_.foreground.push_back(step_for(blocks_[index], true));
      }
    }
    declare_ranges();
    find_repeated();
    for (int rate = 0; rate < std::ssize(controller_.rates); ++rate) {
      add_next_states(rate);
      find_moved(rate);
    }
    find_starting();
    result_.foreground.insert(result_.foreground.begin(), ticks_.definitions().begin(),
                              ticks_.definitions().end());
    defer_slow_work(result_);
  }

private:
  /// A model that declares no outputs, such as a bare set of differential equations, shows its
  /// states.
  void choose_outputs() {
    result_.outputs = controller_.outputs;
    if (!result_.outputs.empty() || controller_.basis != analysis::Controller::Basis::whole_model) {
      return;
    }
    std::set<dae::VariableId> states;
    for (const analysis::Controller::Rate& rate : controller_.rates) {
      std::ranges::for_each(rate.states,
                            [&](const Slice& slice) { states.insert(slice.reference.variable); });
    }
    result_.outputs.assign(states.begin(), states.end());
  }

  /// Fixed point takes all, so that its formats do not depend on what is recorded.
  void choose_live_blocks() {
    std::vector<Slice> wanted = result_.options.observed;
    for (const dae::VariableId output : result_.outputs) {
      wanted.push_back(analysis::whole(sorted_.model, {output}));
    }
    const Demand demand = find_demand(sorted_, wanted, {});
    std::ranges::for_each(wanted,
                          [&](const Slice& slice) { result_.watched.push_back(slice.reference); });

    for (std::size_t index = 0; index < blocks_.size(); ++index) {
      const Block& block = blocks_[index];
      live_.push_back(block.rate && (is_fixed_ || demand.event[index]));
      if (!block.rate && (demand.event[index] || demand.derivatives[index] ||
                          demand.monitor[index] || demand.outputs[index])) {
        for (const dae::Reference& read : references_read(block)) {
          result_.watched.push_back({read.variable, read.order});
        }
      }
    }
  }

  /// An alias is not computed with, so what it declares holds for the variable that it stands for.
  /// An input that declares nothing takes it from the variable that it is wired to.
  void declare_ranges() {
    std::set<dae::VariableId> read(controller_.inputs.begin(), controller_.inputs.end());
    for (const Isolated::Step& step : result_.foreground) {
      std::ranges::for_each(references_read(step.block),
                            [&](const auto& own) { read.insert(own.variable); });
    }
    for (std::size_t index = 0; index < controller_.members.size(); ++index) {
      const auto id = static_cast<dae::VariableId>(index);
      if (controller_.contains(id)) {
        result_.ranges[{id}] = coefficients_.tuned_ranges(id);
      } else if (read.contains(id) || sorted_.model[id].causality == dae::Causality::input) {
        result_.ranges.try_emplace({id}, coefficients_.declared_ranges(id));
      }
    }

    for (std::size_t index = blocks_.size(); index-- > 0;) {
      const auto* copy =
          blocks_[index].rate ? std::get_if<Assignment>(&blocks_[index].kind) : nullptr;
      const bool negated = copy != nullptr && copy->value.is(Op::negate);
      const auto target =
          copy != nullptr ? analysis::element_of(sorted_.model, copy->target) : std::nullopt;
      const auto source =
          target
              ? analysis::element_of(sorted_.model, negated ? copy->value.operand(0) : copy->value)
              : std::nullopt;
      if (source && !analysis::is_parameter(sorted_.model[source->reference.variable]) &&
          result_.ranges.contains(source->reference) &&
          result_.ranges.contains(target->reference)) {
        pass_back(*target, *source, negated);
      }
    }
  }

  void pass_back(const analysis::Element& target, const analysis::Element& source, bool negated) {
    const bool is_alias = sorted_.aliases.contains(target);
    if (!is_alias && controller_.contains(source.reference.variable)) {
      return;
    }
    const law::Range given = result_.ranges[target.reference][target.offset];
    const law::Range range = negated ? law::Range{-given.high, -given.low} : given;
    law::Range& own = result_.ranges[source.reference][source.offset];
    own = {is_alias || std::isinf(own.low) ? std::max(own.low, range.low) : own.low,
           is_alias || std::isinf(own.high) ? std::min(own.high, range.high) : own.high};

    auto& variables = result_.sorted.model.variables;
    dae::Precision& precision = variables[dae::index_of(source.reference.variable)].precision;
    const bool is_open =
        sorted_.model[source.reference.variable].causality == dae::Causality::input;
    if (!is_open && !precision.resolution && !precision.fraction_bits && !precision.wraps) {
      precision = variables[dae::index_of(target.reference.variable)].precision;
    }
  }

  /// A continuous input has no earlier value that a processor could know.
  [[nodiscard]] Expr without_left_limits(const Expr& expr) const {
    return dae::replace(expr, [&](const Expr& node) {
      const auto* read = node.as<dae::Reference>();
      const bool is_limit = read != nullptr && read->pre && !controller_.contains(read->variable) &&
                            analysis::is_continuous(sorted_.model[read->variable]);
      return is_limit ? analysis::with_reference(node, {read->variable}) : Expr{};
    });
  }

  /// Samples are true in the first pass of a step only.
  Isolated::Step step_for(Block block, bool is_first_pass) {
    if (is_loop(block) && result_.options.numeric != law::Numeric::f64) {
      base::fail(
          "unsupported",
          fmt::format("a controller in {} cannot have an algebraic loop",
                      law::numeric_names()[static_cast<std::size_t>(result_.options.numeric)]),
          span_of(block), "break the loop with a delay");
    }
    const bool keeps_events = is_loop(block);
    map_expressions(block, [&](Expr expr) {
      expr = without_left_limits(keeps_events ? expr : without_no_event(expr));
      if (!is_first_pass) {
        expr = dae::replace(expr, [](const Expr& node) {
          return node.is(Op::sample) ? dae::boolean(false) : Expr{};
        });
      }
      return coefficients_.fold(ticks_.without_samples(expr, *block.rate));
    });
    std::string note = note_for(block, result_.sorted.model);
    map_expressions(block, [&](const Expr& expr) {
      const Expr timeless = ticks_.without_time(expr);
      return is_fixed_ ? coefficients_.gather(timeless) : timeless;
    });
    return {std::move(block), std::move(note)};
  }

  /// Whether a block can give something new once samples are false and each `pre` has caught up.
  bool is_unsettled(const Block& block) {
    const auto* assignment = std::get_if<Assignment>(&block.kind);
    if (assignment != nullptr && !block.stateless) {
      return false;
    }
    bool unsettled = false;
    walk_reads(block, [&](const Expr& node) {
      const auto* read = node.as<dae::Reference>();
      unsettled = unsettled || (node.is(Op::sample) && sorted_.reads_samples);
      if (read == nullptr || !read->pre ||
          std::ranges::count(sorted_.iterated, read->variable) == 0 ||
          !controller_.contains(read->variable)) {
        return;
      }
      const bool only_holds = assignment != nullptr && node == pre_of(assignment->target) &&
                              is_idempotent(assignment->value, node);
      unsettled = unsettled || !only_holds;
    });
    return unsettled;
  }

  /// Modelica iterates an event until nothing changes. Most controllers need no second pass.
  void find_repeated() {
    bool resets = false;
    for (std::size_t index = 0; index < blocks_.size(); ++index) {
      resets = resets || (live_[index] && resets_a_state(blocks_[index]));
    }
    Flags again(blocks_.size(), false);
    for (std::size_t index = 0; index < blocks_.size(); ++index) {
      const Block& block = blocks_[index];
      again[index] =
          live_[index] &&
          (resets || is_unsettled(block) ||
           std::ranges::any_of(block.needs, [&](std::size_t needed) { return again[needed]; }));
      if (!again[index]) {
        continue;
      }
      Isolated::Step step = step_for(block, false);
      const auto* assignment = std::get_if<Assignment>(&step.block.kind);
      again[index] = assignment == nullptr || assignment->value != pre_of(assignment->target);
      if (again[index]) {
        result_.repeated.push_back(std::move(step));
      }
    }
    std::ranges::copy_if(sorted_.iterated, std::back_inserter(result_.iterated),
                         [&](dae::VariableId id) { return controller_.contains(id); });
  }

  /// On its own, a block has the same inputs in its first step as at the start of a simulation.
  void find_starting() {
    SolvedStart start = find_solved_start(sorted_);
    const auto is_apart = [&](const Block& block) {
      return is_loop(block) || std::ranges::any_of(block.defines, [&](const Slice& slice) {
               return !controller_.contains(slice.reference.variable);
             });
    };
    if (start.states.empty() || controller_.basis != analysis::Controller::Basis::whole_model ||
        result_.first_time != result_.options.start ||
        std::ranges::any_of(start.blocks, is_apart)) {
      return;
    }

    for (Block& block : start.blocks) {
      block.rate = 0;
      map_expressions(block, [&](const Expr& expr) {
        return dae::replace(expr, [&](const Expr& node) {
          return node.is(Op::time) ? dae::real(result_.first_time) : Expr{};
        });
      });
      result_.starting.push_back(step_for(block, false));
    }
    for (const dae::VariableId state : start.states) {
      const dae::VariableId holder = result_.next.contains({state}) ? result_.next[{state}] : state;
      result_.sources[holder] = analysis::start_of(sorted_.model[state]);
      result_.solved.push_back(state);
    }
    result_.started = result_.add(
        {.name = "started", .type = dae::Type::boolean, .description = "There has been a step"});
    result_.sources[*result_.started] = dae::boolean(false);
  }

  void add_next_states(int rate) {
    for (const Slice& states : controller_.rates[rate].states) {
      if (result_.next.contains(states.reference)) {
        continue;
      }
      const dae::Variable like = result_.sorted.model[states.reference.variable];
      const Expr state = analysis::expression_of(sorted_.model, states.reference);
      const bool is_itself = states.reference.order == 0;
      const dae::VariableId next =
          result_.add({.name = "next(" + dae::print(state, sorted_.model) + ")",
                       .shape = like.shape,
                       .precision = is_itself ? like.precision : dae::Precision{},
                       .unit = is_itself ? like.unit : "",
                       .description = "The state at its next tick",
                       .span = like.span});
      result_.next[states.reference] = next;
      result_.sources[next] = state;
      if (is_itself) {
        const std::vector<law::Range> ranges = result_.ranges[states.reference];
        result_.ranges[{next}] = ranges;
      }
    }
  }

  void find_moved(int rate) {
    const std::vector<Slice>& states = controller_.rates[rate].states;
    Flags needed = analysis::blocks_defining_rates(sorted_, states);
    for (std::size_t index = blocks_.size(); index-- > 0;) {
      needed[index] = needed[index] && blocks_[index].rate == rate && blocks_[index].stateless;
      for (const std::size_t source : blocks_[index].needs) {
        needed[source] = needed[source] || needed[index];
      }
    }

    Flags moved(blocks_.size(), false);
    const auto is_state = [&](const dae::Reference& read) { return result_.next.contains(read); };
    for (std::size_t index = 0; index < blocks_.size(); ++index) {
      const Block& block = blocks_[index];
      moved[index] =
          needed[index] &&
          (std::ranges::any_of(references_read(block), is_state) ||
           std::ranges::any_of(block.needs, [&](std::size_t source) { return moved[source]; }));
      if (moved[index]) {
        result_.rates[rate].moved.push_back(step_for(block, false));
      }
    }
  }

  const analysis::SortedModel& sorted_;
  const analysis::Schedule& blocks_;
  const analysis::Controller& controller_;
  Isolated& result_;
  bool is_fixed_;
  Coefficients coefficients_;
  Ticks ticks_;
  Flags live_;
};

}  // namespace

Expr Isolated::whole(dae::VariableId variable) const {
  return analysis::expression_of(sorted.model, dae::Reference{variable});
}

dae::VariableId Isolated::add(dae::Variable variable) {
  auto& variables = sorted.model.variables;
  if (names_.empty()) {
    std::ranges::for_each(variables, [&](const dae::Variable& own) { names_.insert(own.name); });
  }
  const std::string wanted = variable.name;
  for (int number = 2; !names_.insert(variable.name).second; ++number) {
    variable.name = fmt::format("{}_{}", wanted, number);
  }
  variable.variability = std::min(variable.variability, dae::Variability::discrete);
  variables.push_back(std::move(variable));
  return static_cast<dae::VariableId>(variables.size() - 1);
}

std::int64_t Isolated::last_tick() const {
  return (std::int64_t{1} << (options.numeric == law::Numeric::f64 ? 53 : 31)) - 2;
}

Isolated isolate(const analysis::SortedModel& sorted, dae::Externals& externals,
                 const ControllerOptions& options) {
  Isolated result;
  result.sorted.model = sorted.model;
  result.sorted.controller = sorted.controller;
  result.own_variables = sorted.model.variables.size();
  result.options = options;
  result.options.plain_messages = options.plain_messages || law::is_fixed(options.numeric);
  Isolator(sorted, externals, result).run();
  return result;
}

}  // namespace trimtab::lower
