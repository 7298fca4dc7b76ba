#include "dae/verify.hpp"

#include <algorithm>

#include "dae/verify_expression.hpp"

namespace trimtab::dae {
namespace {

using base::Span;

class Verifier {
public:
  explicit Verifier(const Model& model) : model_(&model), scope_{.model = &model} {}

  template <class Item>
  void check_all(const std::vector<Item>& items) {
    for (const Item& item : items) {
      check(item);
    }
  }

private:
  void expect(const Expr& expr, Span span) { verify_expression(expr, scope_, span); }

  void expect_scalar(const Expr& expr, Type type, Span span) {
    expect(expr, span);
    require(expr.is_scalar() && expr.type() == type,
            "a condition, bound or message has the wrong type", span);
  }

  void expect_alike(const Expr& left, const Expr& right, Span span) {
    expect(left, span);
    expect(right, span);
    require(left.type() == right.type(), "two sides differ in type", span);
    require(compatible(left.shape(), right.shape()), "two sides differ in shape", span);
  }

  static void require_target(const Expr& target, Span span) {
    require(target.as<Local>() != nullptr || target.as<Reference>() != nullptr,
            "a target is no variable", span);
  }

  void require_model(Span span) const {
    require(!scope_.in_function, "a function holds a statement that only models have", span);
  }

  // ---- Declarations

  void check(const Variable& variable) {
    const Span span = variable.span;
    require(std::all_of(variable.shape.begin(), variable.shape.end(),
                        [](std::int64_t size) { return size >= 0; }),
            "a variable's size is unknown", span);
    if (variable.binding) {
      require(
          variable.variability <= Variability::parameter || variable.causality == Causality::input,
          "a binding belongs among the equations", span);
      require(compatible(variable.binding.shape(), variable.shape), "a binding has the wrong shape",
              span);
    }

    for (const Expr& attribute :
         {variable.binding, variable.start, variable.min, variable.max, variable.nominal}) {
      check_attribute(attribute, variable.type, variable);
    }
    check_attribute(variable.fixed, Type::boolean, variable);
  }

  void check_attribute(const Expr& attribute, Type type, const Variable& variable) {
    if (attribute) {
      expect(attribute, variable.span);
      require(attribute.type() == type &&
                  (attribute.is_scalar() || compatible(attribute.shape(), variable.shape)),
              "an attribute or binding has the wrong type or shape", variable.span);
    }
  }

  void check(const Function& function) {
    require(function.input_count >= 0 && function.output_count >= 0 &&
                function.input_count + function.output_count <= std::ssize(function.locals),
            "a function has more inputs and outputs than locals", function.span);
    scope_ = {.model = model_, .locals = &function.locals, .in_function = true};
    check_all(function.body);

    if (const auto& external = function.external) {
      for (const Expr& argument : external->arguments) {
        expect(argument, function.span);
      }
      require(!external->result || index_of(*external->result) < function.locals.size(),
              "an external result is no local", function.span);
    }
    for (const Derivative& derivative : function.derivatives) {
      check_derivative(derivative, function);
    }
    scope_ = {.model = model_};
  }

  void check_derivative(const Derivative& derivative, const Function& original) const {
    const auto are_inputs = [&](const std::vector<int>& inputs) {
      return std::all_of(inputs.begin(), inputs.end(),
                         [&](int input) { return input >= 0 && input < original.input_count; });
    };
    require(index_of(derivative.function) < model_->functions.size() &&
                are_inputs(derivative.differentiated) && are_inputs(derivative.constant),
            "a derivative names a function or input that does not exist", original.span);
    require((*model_)[derivative.function].input_count ==
                original.input_count + std::ssize(derivative.differentiated),
            "a derivative has the wrong number of inputs", original.span);
  }

  void check(const Algorithm& algorithm) {
    scope_.locals = &algorithm.locals;
    check_all(algorithm.body);
    scope_.locals = nullptr;
  }

  // ---- Statements

  void check(const Statement& statement) {
    std::visit([&](const auto& kind) { check(kind, statement.span); }, statement.kind);
  }

  void check(const Assign& assign, Span span) {
    expect_alike(assign.target, assign.value, span);
    require_target(assign.target, span);
  }

  void check(const Invoke& invoke, Span span) {
    const Function& function = verify_call(invoke.call, scope_, span);
    require(std::ssize(invoke.targets) <= function.output_count,
            "a call has more targets than outputs", span);

    std::size_t position = index_of(function.input_count);
    for (const Expr& target : invoke.targets) {
      const LocalVariable& output = function.locals.at(position++);
      if (target) {
        expect(target, span);
        require_target(target, span);
        const bool converts = output.type == Type::integer && target.type() == Type::real;
        require(
            (converts || target.type() == output.type) && compatible(target.shape(), output.shape),
            "a target does not fit its output", span);
      }
    }
  }

  void check(const Declare& declare, Span span) {
    require(scope_.locals != nullptr && index_of(declare.local) < scope_.locals->size() &&
                (*scope_.locals)[index_of(declare.local)].shape.size() == declare.sizes.size(),
            "a declaration lacks a local, or one size a dimension", span);
    for (const Expr& size : declare.sizes) {
      expect_scalar(size, Type::integer, span);
    }
  }

  void check(const For& loop, Span span) {
    for (const Expr& bound : {loop.first, loop.step, loop.last}) {
      expect_scalar(bound, Type::integer, span);
    }
    check_for(loop);
  }

  void check(const While& loop, Span span) {
    expect_scalar(loop.condition, Type::boolean, span);
    ++loops_;
    check_all(loop.body);
    --loops_;
  }

  void check(const Break& /*statement*/, Span span) const {
    require(loops_ > 0, "a break is outside any loop", span);
  }

  void check(const Return& /*statement*/, Span span) const {
    require(scope_.in_function, "a return is outside any function", span);
  }

  void check(const Assert& assertion, Span span) {
    expect_scalar(assertion.condition, Type::boolean, span);
    expect_scalar(assertion.message, Type::string, span);
  }

  void check(const Terminate& terminate, Span span) {
    require_model(span);
    expect_scalar(terminate.message, Type::string, span);
  }

  void check(const Reinit& reinit, Span span) {
    expect_alike(reinit.state, reinit.value, span);
    require(reinit.state.as<Reference>() != nullptr && reinit.state.is_scalar() &&
                reinit.state.type() == Type::real,
            "what is reinitialised is no element of a Real variable", span);
  }

  void check(const If& choice, Span span) { check_if(choice, span); }
  void check(const When& when, Span span) { check_when(when, span); }

  // ---- Equations

  void check(const Equation& equation) {
    std::visit([&](const auto& kind) { check(kind, equation.span); }, equation.kind);
  }

  void check(const Equality& equality, Span span) {
    expect_alike(equality.left, equality.right, span);
  }
  void check(const ForEquation& loop, Span /*span*/) { check_for(loop); }
  void check(const IfEquation& choice, Span span) { check_if(choice, span); }
  void check(const WhenEquation& when, Span span) { check_when(when, span); }

  void check(const Action& action, Span span) {
    const auto& kind = action.statement.kind;
    const auto* invoke = std::get_if<Invoke>(&kind);
    require(std::holds_alternative<Assert>(kind) || std::holds_alternative<Terminate>(kind) ||
                std::holds_alternative<Reinit>(kind) ||
                (invoke != nullptr && invoke->targets.empty()),
            "a statement is among the equations", span);
    check(action.statement);
  }

  // ---- What statements and equations share

  template <class Loop>
  void check_for(const Loop& loop) {
    scope_.iterators.push_back(loop.iterator);
    ++loops_;
    check_all(loop.body);
    --loops_;
    scope_.iterators.pop_back();
  }

  template <class Choice>
  void check_if(const Choice& choice, Span span) {
    expect_scalar(choice.condition, Type::boolean, span);
    check_all(choice.then);
    check_all(choice.otherwise);
  }

  template <class Clause>
  void check_when(const Clause& when, Span span) {
    require_model(span);
    for (const auto& branch : when.branches) {
      for (const Expr& condition : branch.conditions) {
        expect_scalar(condition, Type::boolean, span);
      }
      check_all(branch.body);
    }
  }

  const Model* model_;
  Scope scope_;
  int loops_ = 0;
};

}  // namespace

void verify(const Model& model) {
  Verifier verifier(model);
  verifier.check_all(model.functions);
  verifier.check_all(model.variables);
  verifier.check_all(model.equations);
  verifier.check_all(model.initial_equations);
  verifier.check_all(model.algorithms);
  verifier.check_all(model.initial_algorithms);
}

}  // namespace trimtab::dae
