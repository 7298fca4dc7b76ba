#include "dae/verify_expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <unordered_set>

#include "base/diagnostic.hpp"
#include "dae/build.hpp"
#include "dae/operation.hpp"

namespace trimtab::dae {
namespace {

using base::Span;

bool is_integer(const Expr& expr) {
  return expr.type() == Type::integer && expr.is_scalar();
}

bool is_leading(const Expr& expr, std::int64_t size, const Expr& part) {
  const Shape& shape = expr.shape();
  return expr.type() == part.type() && !shape.empty() && shape.front() == size &&
         compatible({shape.begin() + 1, shape.end()}, part.shape());
}

class ExpressionChecker {
public:
  explicit ExpressionChecker(Scope& scope) : scope_(&scope) {}

  void check(const Expr& expr, Span outer) {
    require(static_cast<bool>(expr), "an expression is missing", outer);
    if (expr.worth_remembering() && !checked_.insert(expr.identity()).second) {
      return;
    }
    const Span span = expr.span().known() ? expr.span() : outer;
    if (expr.as<Generate>() == nullptr && expr.as<Reduce>() == nullptr) {
      check_operands(expr, span);
    }
    std::visit([&](const auto& kind) { check(kind, expr, span); }, expr.kind());
  }

  void check_operands(const Expr& expr, Span span) {
    for (const Expr& operand : expr.operands()) {
      check(operand, span);
    }
  }

  [[nodiscard]] const Function& callee(const Call& call, const Expr& expr, Span span) const {
    require(index_of(call.function) < scope_->model->functions.size(), "a function does not exist",
            span);
    const Function& function = (*scope_->model)[call.function];
    require(std::ssize(expr.operands()) == function.input_count,
            "a call has the wrong number of arguments", span);

    for (std::size_t input = 0; input < expr.operands().size(); ++input) {
      const LocalVariable& declared = function.locals.at(input);
      require(expr.operand(input).type() == declared.type &&
                  compatible(expr.operand(input).shape(), declared.shape),
              "an argument is not of its input's type and shape", span);
    }
    return function;
  }

private:
  static void check_subscripts(const Expr& expr, std::span<const Expr> subscripts, Type type,
                               const Shape& shape, Span span) {
    require(expr.type() == type, "a reference is not of the type of what it names", span);
    if (subscripts.empty()) {
      require(compatible(expr.shape(), shape), "a reference is not of its variable's shape", span);
      return;
    }
    require(expr.is_scalar() && subscripts.size() == shape.size(),
            "an element lacks one subscript a dimension", span);
    require(std::all_of(subscripts.begin(), subscripts.end(), is_integer),
            "a subscript is no Integer", span);
  }

  static void check(const Literal& constant, const Expr& expr, Span span) {
    require(expr.type() == constant.value.type() && expr.shape() == constant.value.shape(),
            "a literal is not of its value's type and shape", span);
  }

  void check(const Reference& reference, const Expr& expr, Span span) const {
    require(index_of(reference.variable) < scope_->model->variables.size(),
            "a variable does not exist", span);
    require(!scope_->in_function, "a function refers to a variable of the model", span);
    const Variable& variable = (*scope_->model)[reference.variable];
    require(reference.order == 0 || variable.type == Type::real, "a derivative is not Real", span);
    check_subscripts(expr, expr.operands(), variable.type, variable.shape, span);
  }

  void check(const Local& local, const Expr& expr, Span span) const {
    require(scope_->locals != nullptr && index_of(local.local) < scope_->locals->size(),
            "a local does not exist", span);
    const LocalVariable& variable = (*scope_->locals)[index_of(local.local)];
    check_subscripts(expr, expr.operands(), variable.type, variable.shape, span);
  }

  void check(const Iterator& bound, const Expr& expr, Span span) const {
    const std::vector<IteratorId>& iterators = scope_->iterators;
    require(std::find(iterators.begin(), iterators.end(), bound.iterator) != iterators.end(),
            "an iterator is outside its loop", span);
    require(is_integer(expr), "an iterator is no Integer", span);
  }

  void check(const Operation& operation, const Expr& expr, Span span) const {
    const Op op = operation.op;
    require(result_type(op, expr.operands()) == expr.type(), "an operation's types do not fit",
            span);
    require(!scope_->in_function || !is_model_only(op) || op == Op::no_event || op == Op::homotopy,
            "a function holds an operation that only models have", span);
    const bool fits = op == Op::select ? compatible(expr.shape(), expr.operand(1).shape()) &&
                                             compatible(expr.shape(), expr.operand(2).shape())
                                       : expr.is_scalar();
    require(fits, "an operation has the wrong shape", span);
  }

  static void check(const Array& /*kind*/, const Expr& expr, Span span) {
    require(!expr.operands().empty(), "an array has no elements", span);
    for (const Expr& part : expr.operands()) {
      require(is_leading(expr, std::ssize(expr.operands()), part),
              "an array's elements do not fit it", span);
    }
  }

  void check_loop(IteratorId iterator, const Expr& expr, Span span) {
    require(expr.operands().size() == 2 && is_integer(expr.operand(0)),
            "a loop lacks an Integer size and a body", span);
    check(expr.operand(0), span);
    scope_->iterators.push_back(iterator);
    check(expr.operand(1), span);
    scope_->iterators.pop_back();
  }

  void check(const Generate& loop, const Expr& expr, Span span) {
    check_loop(loop.iterator, expr, span);
    require(is_leading(expr, as_integer(expr.operand(0)).value_or(unknown_size), expr.operand(1)),
            "an array's size and body do not fit it", span);
  }

  void check(const Reduce& loop, const Expr& expr, Span span) {
    check_loop(loop.iterator, expr, span);
    const Op op = loop.op;
    require(op == Op::add || op == Op::multiply || op == Op::min || op == Op::max ||
                op == Op::logical_and || op == Op::logical_or,
            "a reduction has an operation that cannot reduce", span);
    require(expr.is_scalar() && result_type(op, {expr.operand(1), expr.operand(1)}) == expr.type(),
            "a reduction's types do not fit", span);
  }

  static void check(const Index& /*kind*/, const Expr& expr, Span span) {
    require(expr.operands().size() > 1, "an element has no subscripts", span);
    const Expr& source = expr.operand(0);
    check_subscripts(expr, std::span(expr.operands()).subspan(1), source.type(), source.shape(),
                     span);
  }

  static void check(const Size& size, const Expr& expr, Span span) {
    require(is_integer(expr) && expr.operands().size() == 1 &&
                index_of(size.dimension) < expr.operand(0).shape().size(),
            "a size is of no dimension", span);
  }

  void check(const Call& call, const Expr& expr, Span span) const {
    const Function& function = callee(call, expr, span);
    require(call.output >= 0 && call.output < function.output_count, "a call picks no output",
            span);
    const LocalVariable& output = function.locals.at(index_of(function.input_count + call.output));
    require(expr.type() == output.type && compatible(expr.shape(), output.shape),
            "a call is not of its output's type and shape", span);
  }

  Scope* scope_;
  std::unordered_set<const void*> checked_;
};

}  // namespace

void require(bool holds, std::string_view fault, Span span) {
  if (!holds) {
    base::internal_error(fmt::format("the equations are malformed: {}", fault), span);
  }
}

void verify_expression(const Expr& expr, Scope& scope, Span span) {
  ExpressionChecker(scope).check(expr, span);
}

const Function& verify_call(const Expr& call, Scope& scope, Span span) {
  require(call && call.as<Call>() != nullptr, "what is invoked is no call", span);
  ExpressionChecker checker(scope);
  checker.check_operands(call, span);
  return checker.callee(std::get<Call>(call.kind()), call, span);
}

}  // namespace trimtab::dae
