#include "lower/specialise.hpp"

#include <algorithm>
#include <utility>

#include "base/limits.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::lower {

using dae::Expr;
using dae::Statement;
using dae::Statements;

namespace {

class Specialiser {
public:
  Specialiser(dae::Function& function, const OutputShape& output_shape)
      : locals_(function.locals),
        output_shape_(output_shape),
        constants_(function.locals.size()),
        assignments_(function.locals.size(), 0),
        used_(function.locals.size(), false) {
    dae::walk(function.body, [&](const Statement& statement) {
      if (const auto* assign = std::get_if<dae::Assign>(&statement.kind)) {
        count_assignment(assign->target);
      } else if (const auto* invoke = std::get_if<dae::Invoke>(&statement.kind)) {
        std::ranges::for_each(invoke->targets,
                              [&](const Expr& target) { count_assignment(target); });
      }
    });
  }

  void take_argument(std::size_t position, const Expr& argument, bool use_literals) {
    dae::Shape& shape = locals_[position].shape;
    for (std::size_t dimension = 0; dimension < shape.size(); ++dimension) {
      // The evaluator reports sizes that do not fit.
      require(shape[dimension] == dae::unknown_size ||
              shape[dimension] == argument.shape()[dimension]);
    }
    shape = argument.shape();
    used_[position] = true;
    require(assignments_[position] == 0);
    if (use_literals && is_sizing_literal(argument)) {
      constants_[position] = argument;
    }
  }

  Statements rewrite(const Statements& statements, bool outermost) {
    Statements result;
    for (const Statement& statement : statements) {
      if (failed_) {
        break;
      }
      std::visit([&](const auto& kind) { rewrite(kind, statement, outermost, result); },
                 statement.kind);
    }
    return result;
  }

  [[nodiscard]] bool failed() const { return failed_; }

private:
  void require(bool condition) { failed_ = failed_ || !condition; }

  void count_assignment(const Expr& target) {
    if (const auto* local = target ? target.as<dae::Local>() : nullptr) {
      ++assignments_[dae::index_of(local->local)];
    }
  }

  Expr fix(const Expr& expr) {
    if (const auto* local = expr.as<dae::Local>(); local != nullptr && expr.operands().empty()) {
      const std::size_t index = dae::index_of(local->local);
      used_[index] = true;
      return constants_[index]
                 ? constants_[index]
                 : dae::local(local->local, expr.type(), locals_[index].shape, expr.span());
    }
    if (const auto* local = expr.as<dae::Local>()) {
      used_[dae::index_of(local->local)] = true;
    }
    if (expr.is(dae::Op::select)) {
      if (const auto taken = dae::as_boolean(fix(expr.operand(0)))) {
        return fix(expr.operand(*taken ? 1 : 2));
      }
    }

    Expr fixed = dae::map_operands(expr, [&](const Expr& operand) { return fix(operand); });
    const auto* call = fixed.as<dae::Call>();
    if (call == nullptr || is_known(fixed.shape()) || !has_known_operands(fixed)) {
      return fixed;
    }
    const auto shape = output_shape_(fixed, call->output);
    return shape ? dae::call(*call, fixed.type(), *shape, fixed.operands(), fixed.span()) : fixed;
  }

  static bool has_known_operands(const Expr& expr) {
    return std::ranges::all_of(expr.operands(),
                               [](const Expr& operand) { return is_known(operand.shape()); });
  }

  Expr known(const Expr& expr) {
    Expr fixed = fix(expr);
    require(!dae::contains(fixed, [](const Expr& node) { return !is_known(node.shape()); }));
    return fixed;
  }

  /// A local may take its shape from an assignment, if nothing has seen it with another.
  Expr target_for(const Expr& target, const dae::Shape& shape) {
    const auto* local = target.as<dae::Local>();
    if (local != nullptr && !target.is_scalar() && !used_[dae::index_of(local->local)] &&
        locals_[dae::index_of(local->local)].flexible) {
      locals_[dae::index_of(local->local)].shape = shape;
      reshaped_ = true;
    }
    Expr fixed = known(target);
    require(fixed.shape() == shape && (!std::exchange(reshaped_, false) || depth_ == 0));
    return fixed;
  }

  void rewrite(const dae::Assign& assign, const Statement& old, bool outermost, Statements& out) {
    const Expr value = known(assign.value);
    const Expr target = target_for(assign.target, value.shape());
    const auto* local = target.as<dae::Local>();
    if (outermost && local != nullptr && target.operands().empty() && is_sizing_literal(value) &&
        assignments_[dae::index_of(local->local)] == 1 && value.type() == target.type()) {
      constants_[dae::index_of(local->local)] = value;
    }
    out.push_back({dae::Assign{target, value}, old.span});
  }

  void rewrite(dae::Invoke invoke, const Statement& old, bool /*outermost*/, Statements& out) {
    invoke.call =
        dae::map_operands(invoke.call, [&](const Expr& operand) { return known(operand); });
    for (int output = 0; output < std::ssize(invoke.targets) && !failed_; ++output) {
      Expr& target = invoke.targets[output];
      const auto shape =
          target && !target.is_scalar() ? output_shape_(invoke.call, output) : std::nullopt;
      if (target) {
        target = shape ? target_for(target, *shape) : known(target);
        require(shape || target.is_scalar() || !is_flexible(target));
      }
    }
    out.push_back({std::move(invoke), old.span});
  }

  [[nodiscard]] bool is_flexible(const Expr& target) const {
    const auto* local = target.as<dae::Local>();
    return local != nullptr && locals_[dae::index_of(local->local)].flexible;
  }

  void rewrite(const dae::Declare& declare, const Statement& old, bool /*outermost*/,
               Statements& out) {
    dae::Shape shape;
    for (const Expr& size : declare.sizes) {
      shape.push_back(dae::as_integer(fix(size)).value_or(dae::unknown_size));
      require(shape.back() >= 0);
    }

    double count = 1;
    std::ranges::for_each(shape, [&](std::int64_t size) { count *= static_cast<double>(size); });
    require(count <= static_cast<double>(base::limits::array_elements));

    const std::size_t index = dae::index_of(declare.local);
    require(!used_[index] || locals_[index].shape == shape);
    locals_[index].shape = shape;
    out.push_back({dae::Declare{declare.local, {}}, old.span});
  }

  Statements nested(const Statements& statements) {
    ++depth_;
    Statements result = rewrite(statements, false);
    --depth_;
    return result;
  }

  void rewrite(const dae::If& choice, const Statement& old, bool outermost, Statements& out) {
    const Expr condition = known(choice.condition);
    if (const auto taken = dae::as_boolean(condition)) {
      std::ranges::move(rewrite(*taken ? choice.then : choice.otherwise, outermost),
                        std::back_inserter(out));
      return;
    }
    out.push_back({dae::If{condition, nested(choice.then), nested(choice.otherwise)}, old.span});
  }

  void rewrite(const dae::For& loop, const Statement& old, bool /*outermost*/, Statements& out) {
    out.push_back({dae::For{loop.iterator, known(loop.first), known(loop.step), known(loop.last),
                            nested(loop.body)},
                   old.span});
  }

  void rewrite(const dae::While& loop, const Statement& old, bool /*outermost*/, Statements& out) {
    out.push_back({dae::While{known(loop.condition), nested(loop.body)}, old.span});
  }

  void rewrite(dae::When when, const Statement& old, bool /*outermost*/, Statements& out) {
    for (auto& branch : when.branches) {
      branch.body = nested(branch.body);
    }
    out.push_back({std::move(when), old.span});
  }

  template <class Simple>
  void rewrite(const Simple& /*kind*/, const Statement& old, bool /*outermost*/, Statements& out) {
    out.push_back(
        dae::map_expressions({old}, [&](const Expr& expr) { return known(expr); }).front());
  }

  std::vector<dae::LocalVariable>& locals_;
  const OutputShape& output_shape_;
  std::vector<Expr> constants_;
  std::vector<int> assignments_;
  std::vector<bool> used_;
  int depth_ = 0;
  bool reshaped_ = false;
  bool failed_ = false;
};

}  // namespace

bool is_known(const dae::Shape& shape) {
  return std::ranges::find(shape, dae::unknown_size) == shape.end();
}

bool is_sizing_literal(const Expr& argument) {
  return dae::as_integer(argument) || dae::as_boolean(argument);
}

std::optional<dae::Function> specialise(dae::Function function, const std::vector<Expr>& arguments,
                                        bool use_literals, const OutputShape& output_shape) {
  Specialiser specialiser(function, output_shape);
  for (std::size_t position = 0; position < arguments.size(); ++position) {
    specialiser.take_argument(position, arguments[position], use_literals);
  }
  function.body = specialiser.rewrite(function.body, true);
  if (specialiser.failed()) {
    return std::nullopt;
  }

  // What is still unknown belongs to branches that were dropped.
  for (dae::LocalVariable& local : function.locals) {
    std::ranges::replace(local.shape, dae::unknown_size, 0);
  }
  return function;
}

}  // namespace trimtab::lower
