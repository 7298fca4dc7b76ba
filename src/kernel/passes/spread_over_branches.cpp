#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>
#include <utility>

#include "kernel/passes/branches.hpp"
#include "kernel/passes/rewrite.hpp"

namespace trimtab::kernel::passes {
namespace {

/// One side of the `If` at a position.
struct Arm {
  std::size_t branch = 0;
  bool then = true;

  auto operator<=>(const Arm&) const = default;
};

class Spreader {
public:
  Spreader(const Analysis& analysis, Function& function, Block& block, const UseCounts& uses)
      : analysis_(analysis), function_(function), block_(block), uses_(uses) {
    walk(function.body, [&](const Statement& statement) {
      const auto* compute = as<Compute>(statement);
      if (const auto* constant = as<Constant>(statement)) {
        constants_[constant->result] = constant->bits;
      } else if (compute != nullptr && compute->op == Op::equal) {
        equalities_[compute->result] = {compute->operands[0], compute->operands[1]};
      }
    });
  }

  void run(std::size_t& budget) {
    std::vector<bool> moved(block_.size(), false);
    for (std::size_t index = block_.size(); index-- > 0;) {
      const std::set<Arm> arms = arms_using(index);
      const std::size_t growth = arms.size() * cost_of(block_[index]);
      moved[index] = !arms.empty() && growth <= budget && are_exclusive(arms) && is_free(index);
      if (moved[index]) {
        budget -= growth;
        std::ranges::for_each(arms, [&](const Arm& arm) { copies_[arm].insert(index); });
        for_each_use_within(block_[index], [&](Value used) { note(used, arms); });
      } else if (const auto* branch = as<If>(block_[index])) {
        note_arm(branch->then, branch->then_yields, {index, true});
        note_arm(branch->otherwise, branch->otherwise_yields, {index, false});
      }
    }

    for (const auto& [arm, indices] : copies_) {
      copy_into(arm, indices);
    }
    std::erase_if(block_, [&, index = std::size_t{0}](const Statement&) mutable {
      return bool(moved[index++]);
    });
  }

private:
  struct Usage {
    std::size_t count = 0;
    std::set<Arm> arms;
  };

  void note(Value used, const std::set<Arm>& arms) {
    ++usages_[used].count;
    usages_[used].arms.insert(arms.begin(), arms.end());
  }

  void note_arm(const Block& block, const std::vector<Value>& yields, Arm arm) {
    const auto each = [&](Value used) { note(used, {arm}); };
    std::ranges::for_each(block, [&](const Statement& inner) { for_each_use_within(inner, each); });
    std::ranges::for_each(yields, each);
  }

  /// None if anything else uses the statement too.
  std::set<Arm> arms_using(std::size_t index) {
    std::set<Arm> arms;
    bool only = true;
    for_each_result(block_[index], [&](Value result) {
      const auto total = uses_.find(result);
      only = only && usages_[result].count == (total == uses_.end() ? 0 : total->second);
      arms.insert(usages_[result].arms.begin(), usages_[result].arms.end());
    });
    return only ? arms : std::set<Arm>{};
  }

  [[nodiscard]] bool is_free(std::size_t index) const {
    const Effects effects = analysis_.effects_of(block_[index]);
    return effects.is_pure() && effects.accesses.empty() && !is<Constant>(block_[index]);
  }

  /// The integer and the constant of a condition such as `sector == 3`.
  [[nodiscard]] std::optional<std::pair<Value, Bits>> case_of(const Arm& arm) const {
    const auto found = equalities_.find(as<If>(block_[arm.branch])->condition);
    if (!arm.then || found == equalities_.end()) {
      return std::nullopt;
    }
    auto [subject, label] = found->second;
    if (constants_.contains(subject)) {
      std::swap(subject, label);
    }
    const bool is_case =
        constants_.contains(label) && function_.values[index_of(label)] < Type::f32;
    return is_case ? std::optional(std::pair(subject, constants_.at(label))) : std::nullopt;
  }

  [[nodiscard]] bool are_exclusive(const std::set<Arm>& arms) const {
    if (arms.begin()->branch == arms.rbegin()->branch) {
      return true;
    }
    const auto first = case_of(*arms.begin());
    std::set<Bits> labels;
    return first && std::ranges::all_of(arms, [&](const Arm& arm) {
             const auto own = case_of(arm);
             return own && own->first == first->first && labels.insert(own->second).second;
           });
  }

  void copy_into(const Arm& arm, const std::set<std::size_t>& indices) {
    Block originals;
    std::ranges::for_each(indices, [&](std::size_t index) { originals.push_back(block_[index]); });
    Replacements renamed;
    Block copy = copy_block(originals, function_, function_, renamed);

    If& branch = *as<If>(block_[arm.branch]);
    Block& body = arm.then ? branch.then : branch.otherwise;
    renamed.apply(body);
    renamed.apply(arm.then ? branch.then_yields : branch.otherwise_yields);
    append(copy, std::move(body));
    body = std::move(copy);
  }

  const Analysis& analysis_;
  Function& function_;
  Block& block_;
  const UseCounts& uses_;
  std::unordered_map<Value, Bits> constants_;
  std::unordered_map<Value, std::pair<Value, Value>> equalities_;
  std::unordered_map<Value, Usage> usages_;
  std::map<Arm, std::set<std::size_t>> copies_;
};

}  // namespace

void spread_over_branches(const Analysis& analysis, Function& function, Block& block,
                          const UseCounts& uses, std::size_t& budget) {
  if (std::ranges::any_of(block, is<If>)) {
    Spreader(analysis, function, block, uses).run(budget);
  }
}

}  // namespace trimtab::kernel::passes
