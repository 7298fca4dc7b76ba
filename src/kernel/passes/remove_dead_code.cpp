// Marks what effects and results need, then sweeps away the rest, cycles through loops included.
#include <algorithm>
#include <utility>

#include "kernel/passes/passes.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

class Sweeper {
public:
  explicit Sweeper(const Subject& subject)
      : subject_(&subject),
        sources_(subject.function.values.size(), none),
        needed_(subject.function.values.size()) {}

  void run() {
    Function& function = subject_->function;
    pending_ = function.results;
    survey(function.body, none);

    while (!pending_.empty()) {
      const Value value = pending_.back();
      pending_.pop_back();
      need(value);
    }

    std::size_t next = 0;
    sweep(function.body, next);
  }

private:
  static constexpr std::size_t none = ~std::size_t{0};

  /// Statements are numbered in the order of the text.
  struct Node {
    const Statement* statement;
    std::size_t parent;
    bool live = false;
  };

  void survey(const Block& block, std::size_t parent) {
    for (const Statement& statement : block) {
      const std::size_t number = nodes_.size();
      nodes_.push_back({&statement, parent});
      for_each_definition(statement, [&](Value value) { sources_[index_of(value)] = number; });
      if (has_effect(statement)) {
        keep(number);
      }
      for_each_block(statement, [&](const Block& inner) { survey(inner, number); });
    }
  }

  [[nodiscard]] bool has_effect(const Statement& statement) const {
    if (const auto* call = as<Call>(statement)) {
      return !subject_->summaries[call->function].is_pure();
    }
    return is<Store, Break, Return, Trap, HostCall>(statement);
  }

  void keep(std::size_t number) {
    for (; number != none && !nodes_[number].live; number = nodes_[number].parent) {
      nodes_[number].live = true;
      if (const auto* loop = as<Loop>(*nodes_[number].statement)) {
        pending_.insert(pending_.end(), {loop->begin, loop->end});
      } else {
        for_each_operand(*nodes_[number].statement, [&](Value used) { pending_.push_back(used); });
      }
    }
  }

  void need(Value value) {
    const std::size_t source = sources_[index_of(value)];
    if (needed_[index_of(value)] || source == none) {
      return;
    }
    needed_[index_of(value)] = true;
    keep(source);

    if (const auto* branch = as<If>(*nodes_[source].statement)) {
      const auto position = static_cast<std::size_t>(
          std::find(branch->results.begin(), branch->results.end(), value) -
          branch->results.begin());
      pending_.insert(pending_.end(),
                      {branch->then_yields[position], branch->otherwise_yields[position]});
    } else if (const auto* loop = as<Loop>(*nodes_[source].statement)) {
      for (const Loop::Carried& carried : loop->carried) {
        if (carried.current == value || carried.result == value) {
          pending_.insert(pending_.end(), {carried.initial, carried.current, carried.next});
        }
      }
    }
  }

  void sweep(Block& block, std::size_t& next) {
    Block kept;
    for (Statement& statement : block) {
      const bool live = nodes_[next++].live;
      for_each_block(statement, [&](Block& inner) { sweep(inner, next); });
      if (live || is<Note>(statement)) {
        drop_results(statement);
        kept.push_back(std::move(statement));
      }
    }
    block = std::move(kept);
  }

  void drop_results(Statement& statement) const {
    if (auto* loop = as<Loop>(statement)) {
      std::erase_if(loop->carried,
                    [&](const Loop::Carried& one) { return !needed_[index_of(one.current)]; });
    } else if (auto* branch = as<If>(statement)) {
      for (auto position = std::ssize(branch->results); position-- > 0;) {
        if (!needed_[index_of(branch->results.begin()[position])]) {
          for (auto* list : {&branch->results, &branch->then_yields, &branch->otherwise_yields}) {
            list->erase(list->begin() + position);
          }
        }
      }
    }
  }

  const Subject* subject_;
  std::vector<Node> nodes_;
  /// By value: the statement that sets it, and whether it is needed.
  std::vector<std::size_t> sources_;
  std::vector<bool> needed_;
  std::vector<Value> pending_;
};

}  // namespace

void remove_dead_code(const Subject& subject) {
  Sweeper(subject).run();
}

}  // namespace trimtab::kernel::passes
