// Derives a function from the body of another. Each assignment is preceded by that of its
// derivative, which thus sees the same values as it does.
#include <algorithm>
#include <unordered_set>
#include <utility>

#include "dae/build.hpp"
#include "dae/tangent.hpp"
#include "dae/traverse.hpp"

namespace trimtab::dae {
namespace {

std::size_t local_of(const Expr& expr) {
  return index_of(std::get<Local>(expr.kind()).local);
}

/// Finds the locals that depend on the varying inputs. Leaving the others out saves work, and
/// keeps terms such as log(x)*0 out of the derivative of x^n.
class Activity {
public:
  Activity(const Function& function, std::vector<bool> varying) : active_(std::move(varying)) {
    active_.resize(function.locals.size());
    while (std::exchange(changed_, false)) {
      walk(function.body, [this](const Statement& statement) { visit(statement); });
    }
  }

  [[nodiscard]] bool operator[](std::size_t local) const { return active_[local]; }

private:
  void visit(const Statement& statement) {
    searched_.clear();
    if (const auto* assign = std::get_if<Assign>(&statement.kind);
        assign != nullptr && varies(assign->value)) {
      activate(assign->target);
    }
    if (const auto* invoke = std::get_if<Invoke>(&statement.kind);
        invoke != nullptr && any_operand_varies(invoke->call)) {
      for (const Expr& target : invoke->targets) {
        activate(target);
      }
    }
  }

  void activate(const Expr& target) {
    if (target && target.type() == Type::real && !active_[local_of(target)]) {
      active_[local_of(target)] = true;
      changed_ = true;
    }
  }

  bool varies(const Expr& expr) {
    if (expr.type() != Type::real || expr.is(Op::floor) || expr.is(Op::ceil) || expr.is(Op::div) ||
        (expr.worth_remembering() && !searched_.insert(expr.identity()).second)) {
      return false;
    }
    return expr.as<Local>() != nullptr ? active_[local_of(expr)] : any_operand_varies(expr);
  }

  bool any_operand_varies(const Expr& expr) {
    return std::any_of(expr.operands().begin(), expr.operands().end(),
                       [this](const Expr& operand) { return varies(operand); });
  }

  std::vector<bool> active_;
  std::unordered_set<const void*> searched_;
  bool changed_ = true;
};

/// Works with the original numbering of the locals, the derivatives' following on, and puts them
/// in order at the end.
class Derivation {
public:
  Derivation(const Model& model, const Function& original, const std::vector<bool>& varying,
             const CallDerivative& call)
      : model_(&model),
        original_(&original),
        varying_(varying),
        activity_(original, varying),
        locals_(original.locals),
        tangent_of_(original.locals.size()),
        leaf_([this](const Expr& local) {
          return activity_[local_of(local)] ? tangent_variable(local) : Expr();
        }),
        call_(&call) {
    for (std::size_t local = 0; local < original.locals.size(); ++local) {
      if (activity_[local] || is_real_output(local)) {
        add_tangent(local);
      }
    }
  }

  Function run() {
    Function result{.name = original_->name + ".der", .span = original_->span};
    lay_out(result);
    result.body = map_expressions(derive(original_->body),
                                  [this](const Expr& expr) { return renumber(expr); });
    return result;
  }

private:
  [[nodiscard]] bool is_real_output(std::size_t local) const {
    const std::size_t first = index_of(original_->input_count);
    return local >= first && local < first + index_of(original_->output_count) &&
           locals_[local].type == Type::real;
  }

  void add_tangent(std::size_t local) {
    LocalVariable tangent = locals_[local];
    const auto is_namesake = [&](const LocalVariable& other) { return other.name == tangent.name; };
    while (std::any_of(locals_.begin(), locals_.end(), is_namesake)) {
      tangent.name += '\'';
    }
    tangent_of_[local] = static_cast<LocalId>(locals_.size());
    locals_.push_back(std::move(tangent));
  }

  /// The same element of the local's derivative; null if it has none.
  [[nodiscard]] Expr tangent_variable(const Expr& variable) const {
    const std::optional<LocalId> tangent =
        variable ? tangent_of_[local_of(variable)] : std::nullopt;
    return tangent ? as_local(*tangent, variable, variable.operands()) : Expr();
  }

  static Expr as_local(LocalId id, const Expr& variable, std::vector<Expr> subscripts) {
    if (const Expr& whole = variable.whole()) {
      return element(as_local(id, whole, {}), subscripts, variable.span());
    }
    return {Local{id}, variable.type(), variable.shape(), std::move(subscripts), variable.span()};
  }

  Statements derive(const Statements& statements) {
    Statements result;
    for (const Statement& statement : statements) {
      std::visit([&](const auto& kind) { derive(kind, statement.span, result); }, statement.kind);
    }
    return result;
  }

  void derive(const Assign& assign, base::Span span, Statements& result) {
    if (const Expr target = tangent_variable(assign.target)) {
      const Expr tangent = Tangent(Tangent::Place::function, leaf_, *call_).of(assign.value);
      result.push_back({Assign{target, tangent ? tangent : zeros_like(assign.value)}, span});
    }
    result.push_back({assign, span});
  }

  /// One assignment for each output would read derivatives that the one before had overwritten.
  void derive(const Invoke& invoke, base::Span span, Statements& result) {
    const bool wanted = std::any_of(
        invoke.targets.begin(), invoke.targets.end(),
        [&](const Expr& target) { return static_cast<bool>(tangent_variable(target)); });
    const Expr call =
        wanted ? Tangent(Tangent::Place::function, leaf_, *call_).of_call(invoke.call) : Expr();

    Invoke tangents{.call = call};
    Statements zeroings;
    for (std::size_t output = 0; output < invoke.targets.size(); ++output) {
      const Expr target = tangent_variable(invoke.targets[output]);
      if (call && output_type(invoke.call, output) == Type::real) {
        tangents.targets.push_back(target);
      } else if (target) {
        zeroings.push_back({Assign{target, zeros_like(invoke.targets[output])}, span});
      }
    }

    if (!tangents.targets.empty()) {
      result.push_back({std::move(tangents), span});
    }
    result.push_back({invoke, span});
    result.insert(result.end(), zeroings.begin(), zeroings.end());
  }

  [[nodiscard]] Type output_type(const Expr& call, std::size_t output) const {
    const Function& function = (*model_)[std::get<Call>(call.kind()).function];
    return function.locals.at(index_of(function.input_count) + output).type;
  }

  void derive(const Declare& declare, base::Span span, Statements& result) {
    if (const auto tangent = tangent_of_[index_of(declare.local)]) {
      result.push_back({Declare{renumber(*tangent), declare.sizes}, span});
    }
    result.push_back({Declare{renumber(declare.local), declare.sizes}, span});
  }

  void derive(const If& choice, base::Span span, Statements& result) {
    result.push_back({If{choice.condition, derive(choice.then), derive(choice.otherwise)}, span});
  }

  void derive(const For& loop, base::Span span, Statements& result) {
    result.push_back(
        {For{loop.iterator, loop.first, loop.step, loop.last, derive(loop.body)}, span});
  }

  void derive(const While& loop, base::Span span, Statements& result) {
    result.push_back({While{loop.condition, derive(loop.body)}, span});
  }

  template <class Other>
  static void derive(const Other& other, base::Span span, Statements& result) {
    result.push_back({other, span});
  }

  void lay_out(Function& result) {
    places_.resize(locals_.size());
    const auto place = [&](std::optional<LocalId> local) {
      if (local && !places_[index_of(*local)]) {
        places_[index_of(*local)] = static_cast<LocalId>(result.locals.size());
        result.locals.push_back(locals_[index_of(*local)]);
      }
    };

    for (std::size_t input = 0; input < varying_.size(); ++input) {
      place(static_cast<LocalId>(input));
    }
    for (std::size_t input = 0; input < varying_.size(); ++input) {
      place(varying_[input] ? tangent_of_[input] : std::nullopt);
      result.name += varying_[input] ? "_" + locals_[input].name : "";
    }
    result.input_count = static_cast<int>(result.locals.size());

    for (std::size_t local = 0; local < tangent_of_.size(); ++local) {
      place(is_real_output(local) ? tangent_of_[local] : std::nullopt);
    }
    result.output_count = static_cast<int>(result.locals.size()) - result.input_count;

    for (std::size_t local = 0; local < locals_.size(); ++local) {
      place(static_cast<LocalId>(local));
    }
  }

  [[nodiscard]] LocalId renumber(LocalId local) const {
    return places_[index_of(local)].value_or(local);
  }

  [[nodiscard]] Expr renumber(const Expr& expr) const {
    return replace(expr, [this](const Expr& node) -> Expr {
      const auto* variable = node.as<Local>();
      if (variable == nullptr) {
        return {};
      }
      std::vector<Expr> subscripts = node.operands();
      for (Expr& subscript : subscripts) {
        subscript = renumber(subscript);
      }
      return as_local(renumber(variable->local), node, std::move(subscripts));
    });
  }

  const Model* model_;
  const Function* original_;
  std::vector<bool> varying_;
  Activity activity_;
  std::vector<LocalVariable> locals_;
  std::vector<std::optional<LocalId>> tangent_of_;
  /// Where each of `locals_` is in the derived function.
  std::vector<std::optional<LocalId>> places_;
  LeafDerivative leaf_;
  const CallDerivative* call_;
};

}  // namespace

Function derive_function(const Model& model, const Function& original,
                         const std::vector<bool>& varying, const CallDerivative& call) {
  return Derivation(model, original, varying, call).run();
}

}  // namespace trimtab::dae
