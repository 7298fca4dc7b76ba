#include "analysis/rows.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/branches.hpp"
#include "analysis/settle.hpp"
#include "analysis/variability.hpp"
#include "analysis/when.hpp"
#include "base/diagnostic.hpp"
#include "base/limits.hpp"
#include "base/override.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using base::Override;
using dae::Expr;
using dae::Op;

namespace {

Expr negation(const Expr& condition) {
  return dae::apply(Op::logical_not, {condition});
}

class RowWriter {
public:
  explicit RowWriter(Context& context) : context_(context), expand_(context.form.expand_all) {}

  System write_all(const dae::Equations& equations) {
    std::vector<Row> rows = collect(equations);
    rows.insert(rows.end(), unconditional_.begin(), unconditional_.end());
    return {std::move(rows), std::move(procedures_)};
  }

private:
  /// An impure call whose outputs were given variables, so that it runs just once.
  struct Hoisted {
    Expr call;
    std::size_t procedure = 0;
    std::vector<Expr> outputs;
  };

  std::vector<Row> collect(const dae::Equations& equations) {
    return collect([&] {
      for (const dae::Equation& equation : equations) {
        const Override<const dae::Equation*> current(equation_, &equation);
        std::visit([&](const auto& kind) { write(kind); }, equation.kind);
      }
    });
  }

  std::vector<Row> collect(const std::function<void()>& write) {
    const Override<std::vector<Row>> outer(rows_, {});
    write();
    return std::move(rows_);
  }

  void append(std::vector<Row> rows) { std::ranges::move(rows, std::back_inserter(rows_)); }

  // ---- Loops. An iterator whose range has one value stands for that value.

  void write(const dae::ForEquation& loop) {
    if (loop.last < loop.first) {
      return;
    }
    ranges_.push_back({loop.iterator, loop.first, loop.last});
    const auto body = [&] { append(collect(loop.body)); };
    if (has_impure_call(loop.body)) {
      expand([&] {
        hoisted_.clear();
        body();
      });
    } else {
      body();
    }
    ranges_.pop_back();
  }

  static bool has_impure_call(const dae::Equations& equations) {
    return std::ranges::any_of(equations, [](const dae::Equation& equation) {
      if (const auto* equality = std::get_if<dae::Equality>(&equation.kind)) {
        return dae::contains(equality->right, is_impure_call);
      }
      if (const auto* choice = std::get_if<dae::IfEquation>(&equation.kind)) {
        return has_impure_call(choice->then) || has_impure_call(choice->otherwise);
      }
      const auto* when = std::get_if<dae::WhenEquation>(&equation.kind);
      return when != nullptr && std::ranges::any_of(when->branches, [](const auto& branch) {
               return has_impure_call(branch.body);
             });
    });
  }

  [[nodiscard]] bool is_looping() const { return iterations(ranges_) > 1; }

  [[nodiscard]] bool should_expand() const {
    const auto& spans = context_.form.revision.expand;
    return is_looping() && (expand_ || iterations(ranges_) <= small_array ||
                            std::ranges::find(spans, equation_->span) != spans.end());
  }

  void expand(const std::function<void()>& write) { expand(write, 0, ranges_.size()); }

  /// Runs `write` once for each iteration of the ranges from `first` up to `end`.
  void expand(const std::function<void()>& write, std::size_t first, std::size_t end) {
    const auto at = [&](std::size_t depth) {
      return ranges_.begin() + static_cast<std::ptrdiff_t>(depth);
    };
    if (iterations({at(first), at(end)}) > base::limits::expanded_equations - expanded_) {
      base::fail("limit",
                 fmt::format("this equation cannot stay a loop, and more than {} equations would "
                             "have to be written out",
                             base::limits::expanded_equations),
                 equation_->span);
    }
    expand_from(first, end, write);
  }

  void expand_from(std::size_t depth, std::size_t end, const std::function<void()>& write) {
    if (depth == end) {
      ++expanded_;
      write();
      return;
    }
    const Range range = ranges_[depth];
    for (std::int64_t step = 0; step < range.size(); ++step) {
      ranges_[depth] = {range.iterator, range.first + step, range.first + step};
      expand_from(depth + 1, end, write);
    }
    ranges_[depth] = range;
  }

  /// Runs `write` on both sides of a cut, if there is one to make.
  bool split(const Expr& settled, const std::function<void()>& write) {
    const auto cut = is_looping() ? find_cut(settled, ranges_) : std::nullopt;
    if (!cut) {
      return false;
    }
    const Range range = ranges_[cut->range];
    ranges_[cut->range].last = cut->first - 1;
    write();
    ranges_[cut->range] = {range.iterator, cut->first, range.last};
    write();
    ranges_[cut->range] = range;
    return true;
  }

  [[nodiscard]] Ranges loops() const {
    Ranges loops;
    std::ranges::copy_if(ranges_, std::back_inserter(loops),
                         [](const Range& range) { return range.size() > 1; });
    return loops;
  }

  /// A range whose single iterations alone show which variables or clocks an expression names.
  [[nodiscard]] std::optional<std::size_t> range_to_expand(const Expr& settled) const {
    for (std::size_t depth = ranges_.size(); depth-- > 0;) {
      if (ranges_[depth].size() > 1 && dae::contains(settled, [&](const Expr& node) {
            return hides_names(node, ranges_[depth].iterator);
          })) {
        return depth;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] bool hides_names(const Expr& node, dae::IteratorId iterator) const {
    const auto varies = [&](const Expr& expr) { return dae::mentions(expr, iterator); };
    if (const auto* reference = node.as<dae::Reference>()) {
      return reference->order > 0 && varies(node) &&
             !footprint_of(context_.model, node, ranges_).exact;
    }
    if (node.as<dae::Index>() != nullptr && node.operand(0).as<dae::Array>() != nullptr) {
      return std::any_of(node.operands().begin() + 1, node.operands().end(), varies) &&
             !is_parameter_expression(context_.model, node.operand(0));
    }
    return node.is(Op::sample) && varies(node);
  }

  // ---- Equalities

  void write(const dae::Equality& equality) {
    const dae::Shape& shape = equality.left.shape();
    if (dae::element_count(shape) == 0) {
      return;
    }

    std::vector<Expr> subscripts;
    for (const std::int64_t size : shape) {
      ranges_.push_back({dae::fresh_iterator(), 1, size});
      subscripts.push_back(dae::iterator(ranges_.back().iterator));
    }
    write_scalar(dae::element(equality.left, subscripts), dae::element(equality.right, subscripts));
    ranges_.resize(ranges_.size() - shape.size());
  }

  void write_scalar(const Expr& source_left, const Expr& source_right) {
    if (should_expand()) {
      expand([&] { write_scalar(source_left, source_right); });
      return;
    }

    const Expr left = settle(context_, source_left, ranges_);
    const Expr right = settle(context_, source_right, ranges_);
    const auto again = [&] { write_scalar(left, right); };
    if (split(left, again) || split(right, again)) {
      return;
    }
    for (const Expr& side : {left, right}) {
      if (const auto depth = range_to_expand(side)) {
        expand(again, *depth, *depth + 1);
        return;
      }
    }

    if (in_when_ && left.as<dae::Reference>() == nullptr) {
      base::fail("when-equation",
                 "the left side of an equation in a when-clause must be a variable",
                 equation_->span);
    }
    const Expr value = hoist_impure_calls(right);
    rows_.push_back({loops(), left, in_when_ ? dae::apply(Op::no_event, {value}) : value,
                     equation_->span, equation_->component, in_when_});
  }

  Expr hoist_impure_calls(const Expr& expr) {
    return dae::replace(expr, [&](const Expr& node) -> Expr {
      if (node.is(Op::select) && dae::contains(node, is_impure_call)) {
        const Expr condition = hoist_impure_calls(node.operand(0));
        const auto branch = [&](const Expr& taken, const Expr& value) {
          const Override<Expr> narrowed(guard_, dae::apply(Op::logical_and, {guard_, taken}));
          return hoist_impure_calls(value);
        };
        return dae::select(condition, branch(condition, node.operand(1)),
                           branch(negation(condition), node.operand(2)));
      }
      return is_impure_call(node) ? output_of_hoisted(node) : Expr{};
    });
  }

  Expr output_of_hoisted(const Expr& node) {
    const dae::Call call = *node.as<dae::Call>();
    auto hoisted = std::ranges::find_if(hoisted_, [&](const Hoisted& other) {
      return other.call.as<dae::Call>()->site == call.site &&
             other.call.operands() == node.operands();
    });
    if (hoisted == hoisted_.end()) {
      procedures_.emplace_back();
      hoisted = hoisted_.insert(hoisted_.end(), {node, procedures_.size() - 1, {}});
    }

    const auto output = static_cast<std::size_t>(call.output);
    hoisted->outputs.resize(std::max(hoisted->outputs.size(), output + 1));
    if (!hoisted->outputs[output]) {
      const bool discrete = in_when_ || node.type() != dae::Type::real;
      const dae::VariableId id = context_.add_auxiliary(
          "call", node.type(), node.shape(),
          discrete ? dae::Variability::discrete : dae::Variability::continuous, node.span());
      hoisted->outputs[output] = expression_of(context_.model, dae::Reference{id}, node.span());
      procedures_[hoisted->procedure] =
          guarded({dae::Invoke{hoisted->outputs, node}, node.span()}, {});
    }
    return hoisted->outputs[output];
  }

  // ---- Branches

  void write(const dae::IfEquation& choice) {
    const auto again = [&] { write(choice); };
    if (should_expand()) {
      expand(again);
      return;
    }

    const Expr condition = settle(context_, choice.condition, ranges_);
    if (const auto value = context_.parameters.freeze(condition)) {
      append(collect(value->boolean() ? choice.then : choice.otherwise));
      return;
    }
    if (split(condition, again)) {
      return;
    }
    if (is_looping() && is_parameter_expression(context_.model, condition)) {
      expand(again);
      return;
    }

    const Expr test = in_when_ ? dae::apply(Op::no_event, {condition}) : condition;
    const auto join = [&] {
      std::vector<Row> then = collect_if(test, choice.then);
      return join_branches(test, std::move(then), collect_if(negation(test), choice.otherwise),
                           false);
    };
    join_or_expand(join, again,
                   {"if-equation",
                    "the branches of this if-equation do not match",
                    equation_->span,
                    {{"where the condition varies, all branches need the same number of "
                      "equations, and must define the same discrete variables"}}});
  }

  std::vector<Row> collect_if(const Expr& condition, const dae::Equations& equations) {
    const Override<Expr> narrowed(guard_, dae::apply(Op::logical_and, {guard_, condition}));
    return collect(equations);
  }

  /// Branches whose loops do not pair up may still do so element by element.
  void join_or_expand(const std::function<std::optional<std::vector<Row>>()>& join,
                      const std::function<void()>& again, base::Diagnostic mismatch) {
    const std::size_t procedures = procedures_.size();
    const Ranges outer = loops();
    const auto keeps_outer_loops = [&](const Row& row) {
      return row.ranges.size() >= outer.size() &&
             std::equal(outer.begin(), outer.end(), row.ranges.begin());
    };
    if (auto rows = join(); rows && std::ranges::all_of(*rows, keeps_outer_loops)) {
      append(std::move(*rows));
      return;
    }
    if (expand_) {
      throw base::Error(std::move(mismatch));
    }
    procedures_.resize(procedures);
    hoisted_.clear();
    const Override<bool> expanding(expand_, true);
    again();
  }

  void write(const dae::WhenEquation& when) {
    if (in_when_) {
      base::fail("when-equation", "a when-clause cannot stand inside another", equation_->span);
    }

    std::vector<Expr> guards;
    for (const auto& branch : when.branches) {
      const Guard guard = make_guard(context_, branch.conditions, ranges_, equation_->span);
      for (const Guard::Memory& memory : guard.memories) {
        std::ranges::move(collect([&] { write_scalar(memory.variable, memory.condition); }),
                          std::back_inserter(unconditional_));
      }
      guards.push_back(guard.active);
    }
    write_branches(when, guards);
  }

  void write_branches(const dae::WhenEquation& when, const std::vector<Expr>& guards) {
    const auto again = [&] { write_branches(when, guards); };
    if (should_expand()) {
      expand(again);
      return;
    }
    const Override<bool> inside(in_when_, true);
    join_or_expand(
        [&] { return join_from(when, guards, 0); }, again,
        {"when-equation", "the branches of this when-equation define different variables",
         equation_->span});
  }

  std::optional<std::vector<Row>> join_from(const dae::WhenEquation& when,
                                            const std::vector<Expr>& guards, std::size_t branch) {
    const Expr guard = settle(context_, guards[branch], ranges_);
    std::vector<Row> rows = collect_if(guard, when.branches[branch].body);
    if (branch + 1 < guards.size()) {
      const Override<Expr> later(guard_, dae::apply(Op::logical_and, {guard_, negation(guard)}));
      const auto rest = join_from(when, guards, branch + 1);
      return rest ? join_branches(guard, std::move(rows), *rest, true) : std::nullopt;
    }

    for (Row& row : rows) {
      const dae::VariableId variable = row.left.as<dae::Reference>()->variable;
      row.right = dae::select(guard, row.right, with_reference(row.left, {variable, 0, true}));
    }
    return rows;
  }

  // ---- Actions

  void write(const dae::Action& action) {
    if (should_expand()) {
      expand([&] { write(action); });
      return;
    }
    const dae::Statements settled = dae::map_expressions(
        {action.statement}, [&](const Expr& expr) { return settle(context_, expr, ranges_); });
    procedures_.push_back(guarded(settled.front(), loops()));
  }

  Procedure guarded(dae::Statement statement, const Ranges& loops) {
    const base::Span span = statement.span;
    const Expr guard = settle(context_, guard_, ranges_);
    if (in_when_) {
      statement = {dae::When{{{{guard}, {std::move(statement)}}}}, span};
    } else if (!dae::as_boolean(guard)) {
      statement = {dae::If{guard, {std::move(statement)}, {}}, span};
    }
    for (std::size_t depth = loops.size(); depth-- > 0;) {
      const Range& range = loops[depth];
      statement = {dae::For{range.iterator,
                            dae::integer(range.first),
                            dae::integer(1),
                            dae::integer(range.last),
                            {std::move(statement)}},
                   span};
    }
    return {{.body = {std::move(statement)}, .span = span, .component = equation_->component}};
  }

  Context& context_;
  const dae::Equation* equation_ = nullptr;
  Ranges ranges_;
  /// Holds while the branch that is being written is taken.
  Expr guard_ = dae::boolean(true);
  bool in_when_ = false;
  bool expand_;
  std::int64_t expanded_ = 0;

  std::vector<Row> rows_;
  std::vector<Row> unconditional_;
  std::vector<Procedure> procedures_;
  std::vector<Hoisted> hoisted_;
};

}  // namespace

System write_rows(Context& context, const dae::Equations& equations) {
  return RowWriter(context).write_all(equations);
}

}  // namespace trimtab::analysis
