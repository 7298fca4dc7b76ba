#include "hil/cut.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "analysis/controller.hpp"
#include "analysis/flow.hpp"
#include "analysis/initial_derivatives.hpp"
#include "analysis/procedures.hpp"
#include "analysis/variability.hpp"
#include "analysis/when.hpp"
#include "base/diagnostic.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"
#include "externals/library.hpp"
#include "hil/equations.hpp"

namespace trimtab::hil {

namespace {

using analysis::Controller;
using Variables = std::set<int>;

/// Its lists go on past the model's variables, with the conditions of when-clauses.
struct Survey {
  Controller controller;
  analysis::Flow flow;
};

/// The passes of analysis, as far as the one that finds the controller.
std::optional<Survey> survey_in(const analysis::Form& form, const dae::Model& model,
                                const analysis::ControllerRequest& request) {
  const auto library = externals::make_library({});
  analysis::SortedModel sorted{model};
  analysis::Context context(sorted, *library, form);
  for (const dae::Expr& zero : form.revision.zeros) {
    context.parameters.freeze(zero);
  }
  analysis::find_when_defined(context);
  analysis::request_initial_derivatives(context);
  const analysis::System system = analysis::write_system(context, false);
  const std::size_t count = context.model.variables.size();

  analysis::find_controller(context, system, count, request);
  if (!sorted.controller) {
    return std::nullopt;
  }
  return Survey{*sorted.controller,
                analysis::trace_flow(context, analysis::in_phase(context, system, false), count)};
}

std::optional<Survey> survey(const dae::Model& model, const analysis::ControllerRequest& request) {
  if (request.instance.empty() && std::ranges::none_of(model.variables, [](const auto& variable) {
        return variable.border == dae::Border::out_of_controller;
      })) {
    return std::nullopt;
  }

  constexpr int most_attempts = 30;
  analysis::Form form;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    try {
      return survey_in(form, model, request);
    } catch (const analysis::Revision& revision) {
      form.expand_all = form.expand_all || !revision.expand.empty();
      std::ranges::copy(revision.zeros, std::back_inserter(form.revision.zeros));
    }
  }
  base::internal_error("the controller cannot be told from the plant", model.span);
}

/// Gathers the variables, other than parameters, that some equations or statements name.
class Mentions {
public:
  explicit Mentions(const dae::Model& model) : model_(model) {}

  Mentions& add(const dae::Expr& expr) {
    if (!expr) {
      return *this;
    }
    dae::walk(expr, [&](const dae::Expr& node) {
      const auto* reference = node.as<dae::Reference>();
      if (reference != nullptr && !analysis::is_parameter(model_[reference->variable])) {
        found.insert(static_cast<int>(reference->variable));
      }
      return true;
    });
    return *this;
  }

  Mentions& add(const dae::Statements& statements) {
    dae::for_each_expression(statements, [&](const dae::Expr& expr) { add(expr); });
    return *this;
  }

  Mentions& add(const dae::Equation& equation) {
    for_each_expression(equation, [&](const dae::Expr& expr) { add(expr); });
    return *this;
  }

  template <class Item>
  Mentions& add(const std::vector<Item>& items) {
    std::ranges::for_each(items, [&](const Item& item) { add(item); });
    return *this;
  }

  Variables found;

private:
  const dae::Model& model_;
};

class Cutter {
public:
  Cutter(dae::Model& model, const Survey& survey)
      : model_(model), controller_(survey.controller), flow_(survey.flow) {}

  Ports cut() {
    controller_.basis == Controller::Basis::instance ? part_at_instance() : part_at_peripherals();
    remove_readers();

    prune(model_.equations, false);
    prune(model_.initial_equations, true);
    for (auto* algorithms : {&model_.algorithms, &model_.initial_algorithms}) {
      std::erase_if(*algorithms, [&](const dae::Algorithm& own) { return goes(own.body); });
    }
    redeclare();
    return {ids_of(driven_), ids_of(read_)};
  }

private:
  [[nodiscard]] bool is_declared(int variable) const {
    return variable < std::ssize(model_.variables);
  }

  [[nodiscard]] bool is_member(int variable) const {
    return controller_.contains(static_cast<dae::VariableId>(variable));
  }

  [[nodiscard]] std::vector<dae::VariableId> ids_of(const Variables& variables) const {
    std::vector<dae::VariableId> ids;
    for (const int variable : variables) {
      if (is_declared(variable)) {
        ids.push_back(static_cast<dae::VariableId>(variable));
      }
    }
    return ids;
  }

  void part_at_peripherals() {
    for (const dae::VariableId output : controller_.outputs) {
      driven_.insert(static_cast<int>(output));
    }
    for (const dae::VariableId input : controller_.inputs) {
      read_.insert(static_cast<int>(input));
      for (const int reader : flow_.readers[dae::index_of(input)]) {
        if (is_member(reader) && !driven_.contains(reader)) {
          removed_.insert(reader);
        }
      }
    }
  }

  /// The component's input connectors stay, since it is the model round it that defines them.
  void part_at_instance() {
    const auto is_outside = [&](int variable) { return !is_member(variable); };
    const std::string prefix = controller_.instance + ".";
    for (int variable = 0; variable < std::ssize(controller_.members); ++variable) {
      if (!is_member(variable)) {
        continue;
      }
      const std::string& owner = flow_.components[variable];
      const bool is_own =
          (owner + ".").starts_with(prefix) || owner.starts_with(controller_.instance + "[");
      if (!is_own || std::ranges::any_of(flow_.sources[variable], is_outside)) {
        read_.insert(variable);
      } else if (std::ranges::any_of(flow_.readers[variable], is_outside)) {
        driven_.insert(variable);
      } else {
        removed_.insert(variable);
      }
    }
  }

  void remove_readers() {
    for (std::vector<int> waiting(removed_.begin(), removed_.end()); !waiting.empty();) {
      const int source = waiting.back();
      waiting.pop_back();
      for (const int reader : flow_.readers[source]) {
        if (!driven_.contains(reader) && removed_.insert(reader).second) {
          require_dispensable(reader);
          waiting.push_back(reader);
        }
      }
    }
  }

  void require_dispensable(int variable) const {
    if (is_declared(variable) &&
        (read_.contains(variable) || model_.variables[variable].role != dae::Role::none)) {
      fail_border(model_.variables[variable].name, model_.variables[variable].span);
    }
  }

  [[noreturn]] static void fail_border(const std::string& what, base::Span span) {
    base::fail("controller-border",
               fmt::format("the controller reaches {} through no output peripheral", what), span,
               "put an output peripheral into its way, or name the controller with --controller");
  }

  static bool meet(const Variables& some, const Variables& others) {
    return std::ranges::any_of(some, [&](int variable) { return others.contains(variable); });
  }

  /// Whether it is the equation of a variable that the controller drives.
  [[nodiscard]] bool defines_driven(const dae::Equation& equation, const Variables& named) const {
    const auto* equality = std::get_if<dae::Equality>(&equation.kind);
    return std::ranges::any_of(named, [&](int target) {
      const auto feeds = [&](int other) {
        return other == target || std::ranges::binary_search(flow_.sources[target], other);
      };
      const auto is_target = [&](const dae::Expr& side) {
        return Mentions(model_).add(side).found == Variables{target};
      };
      if (!driven_.contains(target) || !std::ranges::all_of(named, feeds)) {
        return false;
      }
      return equality == nullptr ? std::holds_alternative<dae::IfEquation>(equation.kind)
                                 : equation.span == flow_.spans[target] ||
                                       is_target(equality->left) || is_target(equality->right);
    });
  }

  [[nodiscard]] bool goes(const dae::Statements& statements) const {
    Mentions assigned(model_);
    dae::walk(statements, [&](const dae::Statement& statement) {
      if (const auto* assign = std::get_if<dae::Assign>(&statement.kind)) {
        assigned.add(assign->target);
      } else if (const auto* invoke = std::get_if<dae::Invoke>(&statement.kind)) {
        assigned.add(invoke->targets);
      }
    });
    return meet(assigned.found, driven_) || meet(Mentions(model_).add(statements).found, removed_);
  }

  /// Takes the controller's equations out of a for- or when-equation. Returns whether none is left.
  bool goes(dae::Equation& equation, bool initial) const {
    if (auto* loop = std::get_if<dae::ForEquation>(&equation.kind)) {
      prune(loop->body, initial);
      return loop->body.empty();
    }
    if (auto* when = std::get_if<dae::WhenEquation>(&equation.kind)) {
      return goes(*when, equation.span);
    }

    const Variables named = Mentions(model_).add(equation).found;
    if (meet(named, removed_)) {
      return true;
    }
    return initial ? meet(named, driven_) &&
                         std::ranges::all_of(named, [&](int other) { return is_member(other); })
                   : defines_driven(equation, named);
  }

  bool goes(dae::WhenEquation& when, base::Span span) const {
    Mentions kept(model_);
    Mentions conditions(model_);
    for (dae::WhenEquation::Branch& branch : when.branches) {
      prune(branch.body, false);
      kept.add(branch.body);
      conditions.add(branch.conditions);
    }
    if (!meet(conditions.found, removed_)) {
      return std::ranges::all_of(when.branches, [](const auto& own) { return own.body.empty(); });
    }
    if (!std::ranges::all_of(kept.found, [&](int variable) { return is_member(variable); })) {
      fail_border("this when-clause", span);
    }
    return true;
  }

  void prune(dae::Equations& equations, bool initial) const {
    dae::Equations kept;
    for (dae::Equation& equation : equations) {
      if (!goes(equation, initial)) {
        kept.push_back(std::move(equation));
      }
    }
    equations = std::move(kept);
  }

  /// What an output peripheral gives until its first value arrives, or null.
  [[nodiscard]] dae::Expr resting_value(const dae::Variable& driven) const {
    const std::string name = driven.name.substr(0, driven.name.rfind('.')) + ".yStart";
    const auto found = std::ranges::find(model_.variables, name, &dae::Variable::name);
    if (driven.border == dae::Border::none || found == model_.variables.end() ||
        !analysis::is_parameter(*found) || found->type != driven.type || !found->shape.empty()) {
      return {};
    }
    const auto id = static_cast<dae::VariableId>(found - model_.variables.begin());
    return analysis::expression_of(model_, dae::Reference{id});
  }

  /// A variable that goes stays on as a hidden parameter, so that no other changes its id.
  void redeclare() {
    for (const dae::VariableId id : ids_of(removed_)) {
      dae::Variable& old = model_.variables[dae::index_of(id)];
      old = {.name = analysis::auxiliary_mark + old.name,
             .type = dae::Type::boolean,
             .variability = dae::Variability::parameter,
             .binding = dae::boolean(false),
             .is_protected = true,
             .span = old.span};
    }
    for (const dae::VariableId id : ids_of(driven_)) {
      dae::Variable& variable = model_.variables[dae::index_of(id)];
      variable.causality = dae::Causality::input;
      variable.start = variable.start ? variable.start : resting_value(variable);
      variable.fixed = {};
      variable.is_protected = false;
    }
    for (dae::Variable& variable : model_.variables) {
      variable.border = dae::Border::none;
    }
  }

  dae::Model& model_;
  const Controller& controller_;
  const analysis::Flow& flow_;
  Variables driven_;
  Variables read_;
  Variables removed_;
};

}  // namespace

std::optional<double> controller_period(const dae::Model& model,
                                        const analysis::ControllerRequest& request) {
  const auto found = survey(model, request);
  return found ? std::optional(found->controller.period) : std::nullopt;
}

std::optional<Ports> cut_controller(dae::Model& model, const analysis::ControllerRequest& request) {
  const auto found = survey(model, request);
  return found ? std::optional(Cutter(model, *found).cut()) : std::nullopt;
}

}  // namespace trimtab::hil
