#include "analysis/aliases.hpp"

#include <algorithm>
#include <tuple>
#include <unordered_set>

#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"

namespace trimtab::analysis {

using dae::Expr;
using dae::Op;

namespace {

/// A row that is a sum of signed elements and literals.
struct Sum {
  std::vector<SignedElement> terms;
  double constant = 0;
  int literals = 0;
  bool cancelled = false;

  bool add(const dae::Model& model, const Expr& expr, int sign) {
    if (const auto value = dae::as_real(expr)) {
      constant += sign * *value;
      literals += *value != 0 ? 1 : 0;
      return literals <= 1;
    }
    if (expr.is(Op::negate)) {
      return add(model, expr.operand(0), -sign);
    }
    if (expr.is(Op::add) || expr.is(Op::subtract)) {
      return add(model, expr.operand(0), sign) &&
             add(model, expr.operand(1), expr.is(Op::add) ? sign : -sign);
    }
    const auto element = element_of(model, expr);
    return element && add(*element, sign);
  }

  bool add(const Element& element, int sign) {
    constexpr std::size_t longest = 16;
    const auto same = std::ranges::find(terms, element, &SignedElement::element);
    if (same == terms.end()) {
      terms.push_back({element, sign});
      return terms.size() <= longest;
    }
    if (same->sign == sign) {
      return false;
    }
    terms.erase(same);
    cancelled = true;
    return true;
  }
};

class AliasEliminator {
public:
  AliasEliminator(Context& context, System& system, System& initial)
      : context_(context), model_(context.model), system_(system), initial_(initial) {}

  void run() {
    survey(system_);
    survey(initial_);
    // Each round can uncover more, as when a flow that is zero drops out of a sum.
    constexpr int most_rounds = 8;
    for (int round = 0; round < most_rounds && join_sets(); ++round) {
      substitute(system_);
    }
    substitute(initial_);
    write_definitions();
  }

private:
  struct Member {
    Element element;
    std::size_t parent = 0;
    /// This is `sign` times its parent.
    int sign = 1;
    /// Of a root: the value of its whole set, if that is constant.
    std::optional<double> constant;
    /// Where the row stood that made it an alias.
    std::optional<Row> origin;
  };

  /// Finds the variables that are named in places where they cannot be replaced.
  void survey(const System& system) {
    const auto survey_expr = [&](const Expr& expr, bool replaceable) {
      dae::walk(expr, [&](const Expr& node) {
        if (const auto* reference = node.as<dae::Reference>()) {
          if (reference->order > 0) {
            differentiated_.insert(reference->variable);
          }
          if (reference->order > 0 && !(replaceable && element_of(model_, node))) {
            pinned_.insert(reference->variable);
          }
        }
        return true;
      });
    };
    for (const Row& row : system.rows) {
      survey_expr(row.left, true);
      survey_expr(row.right, true);
      if (row.is_loop()) {
        pin_arrays(row.left);
        pin_arrays(row.right);
      }
    }
    for (const Procedure& procedure : system.procedures) {
      dae::for_each_expression(procedure.algorithm.body,
                               [&](const Expr& expr) { survey_expr(expr, false); });
      pin_targets(procedure);
    }
  }

  void pin_arrays(const Expr& expr) {
    dae::walk(expr, [&](const Expr& node) {
      if (node.as<dae::Reference>() != nullptr && !element_of(model_, node)) {
        pinned_.insert(node.as<dae::Reference>()->variable);
      }
      return true;
    });
  }

  void pin_targets(const Procedure& procedure) {
    for (const Slice& slice : procedure.outputs) {
      pinned_.insert(slice.reference.variable);
    }
    dae::walk(procedure.algorithm.body, [&](const dae::Statement& statement) {
      if (const auto* reinit = std::get_if<dae::Reinit>(&statement.kind)) {
        pinned_.insert(reinit->state.as<dae::Reference>()->variable);
      }
    });
  }

  [[nodiscard]] const dae::Variable& variable_of(std::size_t member) const {
    return model_[members_[member].element.reference.variable];
  }

  /// Equal variables that change at different times are no aliases.
  [[nodiscard]] std::optional<int> rate_of(std::size_t member) const {
    return context_.sorted.rate_of(members_[member].element.reference.variable);
  }

  [[nodiscard]] bool is_pinned(std::size_t member) const {
    return pinned_.contains(members_[member].element.reference.variable);
  }

  [[nodiscard]] bool can_join(const SignedElement& term) const {
    const dae::Reference& reference = term.element.reference;
    const dae::Variable& variable = model_[reference.variable];
    return reference == plain(reference) && is_continuous(variable) &&
           variable.causality != dae::Causality::input && !context_.when_defined.at(term.element);
  }

  std::size_t member_of(const Element& element) {
    const auto [entry, added] = index_.try_emplace(element, members_.size());
    if (added) {
      members_.push_back({element, entry->second});
    }
    return entry->second;
  }

  /// Afterwards the member's parent is the root.
  std::size_t root_of(std::size_t member) {
    const std::size_t parent = members_[member].parent;
    if (parent == member) {
      return member;
    }
    const std::size_t root = root_of(parent);
    members_[member].sign *= members_[parent].sign;
    members_[member].parent = root;
    return root;
  }

  [[nodiscard]] auto rank_as_representative(std::size_t member) const {
    const dae::Variable& variable = variable_of(member);
    return std::tuple(is_pinned(member), variable.state_select,
                      differentiated_.contains(members_[member].element.reference.variable),
                      bool(variable.start), -std::ranges::count(variable.name, '.'),
                      -static_cast<std::int64_t>(member));
  }

  bool join_sets() {
    const std::size_t before = system_.rows.size();
    std::erase_if(system_.rows, [&](const Row& row) { return join(row); });
    return system_.rows.size() < before;
  }

  [[nodiscard]] std::optional<Sum> sum_of(const Row& row) const {
    Sum sum;
    if (row.is_loop() || row.in_when || row.left.type() != dae::Type::real ||
        !sum.add(model_, row.left, 1) || !sum.add(model_, row.right, -1)) {
      return std::nullopt;
    }
    return sum;
  }

  bool join(const Row& row) {
    const auto sum = sum_of(row);
    if (!sum ||
        !std::ranges::all_of(sum->terms, [&](const auto& term) { return can_join(term); })) {
      return false;
    }
    if (sum->terms.size() == 1) {
      return fix(sum->terms[0], -sum->constant, row);
    }
    return sum->terms.size() == 2 && sum->constant == 0 && merge(sum->terms[0], sum->terms[1], row);
  }

  bool fix(const SignedElement& term, double value, const Row& row) {
    const std::size_t member = member_of(term.element);
    const std::size_t root = root_of(member);
    if (is_pinned(root) || members_[root].constant) {
      return false;
    }
    members_[root].constant = (value * term.sign * members_[member].sign) + 0.0;
    members_[root].origin = row;
    return true;
  }

  bool merge(const SignedElement& first, const SignedElement& second, const Row& row) {
    const std::size_t one = member_of(first.element);
    const std::size_t other = member_of(second.element);
    std::size_t kept = root_of(one);
    std::size_t dropped = root_of(other);
    if (kept == dropped || members_[kept].constant || members_[dropped].constant ||
        (is_pinned(kept) && is_pinned(dropped)) || rate_of(kept) != rate_of(dropped)) {
      return false;
    }
    if (rank_as_representative(kept) < rank_as_representative(dropped)) {
      std::swap(kept, dropped);
    }

    const int sign = -first.sign * second.sign * members_[one].sign * members_[other].sign;
    members_[dropped].parent = kept;
    members_[dropped].sign = sign;
    members_[dropped].origin = row;
    return true;
  }

  /// Null if the element stands for itself, as every `pre` does.
  Expr replacement(const Element& element, base::Span span) {
    const auto found = index_.find(plain(element));
    if (found == index_.end() || !members_[found->second].origin || element.reference.pre) {
      return {};
    }
    const Member& root = members_[root_of(found->second)];
    const int order = element.reference.order;
    const Expr value = root.constant
                           ? dae::real(order == 0 ? *root.constant : 0)
                           : expression_of(model_, differentiated(root.element, order), span);
    return members_[found->second].sign > 0 ? value : -value;
  }

  void substitute(System& system) {
    const auto replace = [&](const Expr& node) {
      const auto element = element_of(model_, node);
      return element ? replacement(*element, node.span()) : Expr{};
    };
    for (Row& row : system.rows) {
      row.left = dae::replace(row.left, replace);
      row.right = dae::replace(row.right, replace);
      drop_cancelled_terms(row);
    }
  }

  /// Matching must not take x - x for an equation in x.
  void drop_cancelled_terms(Row& row) const {
    const auto sum = sum_of(row);
    if (!sum || !sum->cancelled) {
      return;
    }
    row.left = dae::real(0);
    row.right = dae::real(-sum->constant);
    for (const SignedElement& term : sum->terms) {
      const Expr element = expression_of(model_, term.element, row.span);
      row.left = term.sign > 0 ? row.left + element : row.left - element;
    }
  }

  void write_definitions() {
    std::vector<std::size_t> donors(members_.size());
    for (std::size_t member = 0; member < members_.size(); ++member) {
      donors[member] = member;
    }
    for (std::size_t member = 0; member < members_.size(); ++member) {
      if (members_[member].origin) {
        write_definition(member);
        std::size_t& donor = donors[root_of(member)];
        donor = rank_as_start(member) > rank_as_start(donor) ? member : donor;
      }
    }

    for (std::size_t root = 0; root < members_.size(); ++root) {
      const Member& donor = members_[donors[root]];
      if (donors[root] != root && !members_[root].constant) {
        const Expr start = attribute_at(start_of(variable_of(donors[root])), donor.element.offset);
        context_.sorted.guesses.push_back({{},
                                           expression_of(model_, members_[root].element),
                                           donor.sign > 0 ? start : -start,
                                           variable_of(donors[root]).span});
      }
    }
  }

  void write_definition(std::size_t member) {
    const Element element = members_[member].element;
    Row row = *members_[member].origin;
    row.left = expression_of(model_, element, row.span);
    row.right = replacement(element, row.span);
    system_.rows.push_back(std::move(row));

    const Member& root = members_[root_of(member)];
    context_.sorted.aliases[element] = {root.element, root.constant ? 0 : members_[member].sign};
    if (const Expr nominal = attribute_at(variable_of(member).nominal, element.offset)) {
      context_.sorted.nominals.try_emplace(root.element, nominal);
    }
  }

  [[nodiscard]] std::tuple<bool, bool, bool, std::ptrdiff_t> rank_as_start(
      std::size_t member) const {
    const dae::Variable& variable = variable_of(member);
    if (!variable.start) {
      return {false, false, false, -1000};
    }
    return {variable.fixed && uniform_flag(variable.fixed) == true,
            differentiated_.contains(members_[member].element.reference.variable),
            dae::as_real(variable.start) != 0.0, -std::ranges::count(variable.name, '.')};
  }

  Context& context_;
  const dae::Model& model_;
  System& system_;
  System& initial_;
  std::unordered_set<dae::VariableId> pinned_;
  std::unordered_set<dae::VariableId> differentiated_;
  std::vector<Member> members_;
  PerElement<std::size_t> index_;
};

}  // namespace

void eliminate_aliases(Context& context, System& system, System& initial) {
  AliasEliminator(context, system, initial).run();
}

}  // namespace trimtab::analysis
