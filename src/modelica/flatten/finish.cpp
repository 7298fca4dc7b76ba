#include "modelica/flatten/finish.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/overloaded.hpp"

namespace trimtab::modelica {
namespace {

class Renumbering {
public:
  Renumbering(Context& context, const std::vector<Component*>& components, dae::Model& model)
      : context_(&context), model_(&model) {
    for (std::size_t i = 0; i < components.size(); ++i) {
      variables_[components[i]] = static_cast<dae::VariableId>(i);
      model.variables[i].structural = context.facts(*components[i]).evaluated.known() != nullptr;
    }
  }

  void run() {
    for (dae::Variable& variable : model_->variables) {
      for (Expr* expr : {&variable.binding, &variable.start, &variable.fixed, &variable.min,
                         &variable.max, &variable.nominal}) {
        update(*expr);
      }
    }
    update(model_->equations);
    update(model_->initial_equations);
    for (auto* algorithms : {&model_->algorithms, &model_->initial_algorithms}) {
      for (dae::Algorithm& algorithm : *algorithms) {
        update(algorithm.body);
      }
    }

    // Each function may call for more.
    while (model_->functions.size() < called_.size()) {
      add_function(context_->routines[dae::index_of(called_[model_->functions.size()])].function);
    }
  }

private:
  void add_function(dae::Function function) {
    update(function.body);
    if (function.external) {
      update(function.external->arguments);
      keep_destructor(function.name);
    }
    for (dae::Derivative& derivative : function.derivatives) {
      derivative.function = renumbered(derivative.function);
    }
    model_->functions.push_back(std::move(function));
  }

  /// The simulator calls it when it is done with a user's external object.
  void keep_destructor(const std::string& name) {
    constexpr std::string_view ending = "constructor";
    if (!name.ends_with(ending)) {
      return;
    }
    const std::string wanted = name.substr(0, name.size() - ending.size()) + "destructor";
    for (const Routine& routine : context_->routines) {
      if (routine.function.name == wanted && routine.stage == Routine::Stage::complete) {
        renumbered(routine.id);
      }
    }
  }

  dae::FunctionId renumbered(dae::FunctionId id) {
    const auto [place, is_new] =
        functions_.try_emplace(id, static_cast<dae::FunctionId>(called_.size()));
    if (is_new) {
      called_.push_back(id);
    }
    return place->second;
  }

  Expr updated(const Expr& expr) {
    return dae::replace(expr, [&](const Expr& node) -> Expr {
      const auto* reference = node.as<dae::Reference>();
      const auto* call = node.as<dae::Call>();
      if (reference == nullptr && call == nullptr) {
        return {};
      }

      Exprs operands = node.operands();
      update(operands);
      if (reference != nullptr) {
        return dae::element(whole_variable(*reference, node.span()), operands, node.span());
      }
      return dae::call({renumbered(call->function), call->output, call->site}, node.type(),
                       node.shape(), std::move(operands), node.span());
    });
  }

  Expr whole_variable(dae::Reference reference, Span span) {
    const Component& component = context_->component(reference.variable);
    const dae::Value* value = context_->facts(component).evaluated.known();
    if (value != nullptr && value->type() != dae::Type::object) {
      return dae::literal(*value, span);
    }

    const auto found = variables_.find(&component);
    if (found == variables_.end()) {
      base::fail("absent", fmt::format("'{}' is not present in the model", component.name), span,
                 "a component of an expandable connector is present only once it is connected");
    }
    reference.variable = found->second;
    return dae::reference(reference, (*model_)[found->second].type, (*model_)[found->second].shape,
                          span);
  }

  void update(Expr& expr) { expr = expr ? updated(expr) : expr; }

  void update(dae::Statements& statements) {
    statements = dae::map_expressions(statements, [&](const Expr& expr) { return updated(expr); });
  }

  template <class Item>
  void update(std::vector<Item>& items) {
    for (Item& item : items) {
      update(item);
    }
  }

  void update(dae::WhenEquation::Branch& branch) {
    update(branch.conditions);
    update(branch.body);
  }

  void update(dae::Equation& equation) {
    std::visit(base::Overloaded{[&](dae::Equality& equality) {
                                  for (Expr* side : {&equality.left, &equality.right}) {
                                    update(*side);
                                    require_sizes(*side, equation.span);
                                  }
                                },
                                [&](dae::ForEquation& loop) { update(loop.body); },
                                [&](dae::IfEquation& choice) {
                                  update(choice.condition);
                                  update(choice.then);
                                  update(choice.otherwise);
                                },
                                [&](dae::WhenEquation& when) { update(when.branches); },
                                [&](dae::Action& action) {
                                  dae::Statements statements = {action.statement};
                                  update(statements);
                                  action.statement = statements.at(0);
                                }},
               equation.kind);
  }

  static void require_sizes(const Expr& side, Span span) {
    if (dae::contains(side, [](const Expr& node) {
          return dae::element_count(node.shape()) == dae::unknown_size;
        })) {
      base::fail(
          "unsupported",
          "an array whose size is known only while the model runs is not supported in an equation",
          span);
    }
  }

  Context* context_;
  dae::Model* model_;
  std::unordered_map<const Component*, dae::VariableId> variables_;
  std::map<dae::FunctionId, dae::FunctionId> functions_;
  std::vector<dae::FunctionId> called_;
};

/// Searches the bindings of parameters depth first.
class CycleFinder {
public:
  CycleFinder(Context& context, const dae::Model& model)
      : context_(&context), model_(&model), states_(model.variables.size()) {}

  void visit(std::size_t index) {
    const dae::Variable& variable = model_->variables[index];
    if (states_[index] == State::done || !variable.binding ||
        variable.variability != dae::Variability::parameter) {
      return;
    }
    if (states_[index] == State::open) {
      fail(index);
    }

    context_->check_stack(variable.span);
    states_[index] = State::open;
    path_.push_back(index);
    dae::walk(variable.binding, [&](const Expr& node) {
      if (const auto* reference = node.as<dae::Reference>()) {
        visit(dae::index_of(reference->variable));
      }
      return true;
    });
    path_.pop_back();
    states_[index] = State::done;
  }

private:
  enum class State : std::uint8_t { unseen, open, done };

  [[noreturn]] void fail(std::size_t index) const {
    constexpr std::size_t most_notes = 8;
    const dae::Variable& first = model_->variables[index];
    base::Diagnostic error{"cycle", fmt::format("the value of '{}' depends on itself", first.name),
                           first.span};
    for (auto step = std::find(path_.begin(), path_.end(), index) + 1;
         step != path_.end() && error.notes.size() < most_notes; ++step) {
      error.notes.push_back({fmt::format("by way of '{}'", model_->variables[*step].name),
                             model_->variables[*step].span});
    }
    throw base::Error(std::move(error));
  }

  Context* context_;
  const dae::Model* model_;
  std::vector<State> states_;
  std::vector<std::size_t> path_;
};

}  // namespace

void finish(Context& context, const std::vector<Component*>& components, dae::Model& model) {
  Renumbering(context, components, model).run();

  CycleFinder finder(context, model);
  for (std::size_t index = 0; index < model.variables.size(); ++index) {
    finder.visit(index);
  }
}

}  // namespace trimtab::modelica
