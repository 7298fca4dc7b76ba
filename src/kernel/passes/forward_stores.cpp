#include <utility>

#include "kernel/passes/element_map.hpp"
#include "kernel/passes/passes.hpp"
#include "kernel/passes/rewrite.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

/// A value that has lain unused for more statements than this would be spilled and loaded anyway.
constexpr std::size_t longest_wait = 600;

class Forwarder {
public:
  explicit Forwarder(const Subject& subject)
      : function_(&subject.function), analysis_(subject.analyse()), held_(analysis_.offsets()) {}

  void run() {
    forward(function_->body);
    loaded_.apply(*function_);
  }

private:
  struct Held {
    Value value{};
    /// The number of the block in which it became known.
    std::size_t block = 0;
    std::size_t last_used = 0;
  };

  void forward(Block& block) {
    const std::size_t outer = std::exchange(block_, open_.size());
    open_.push_back(true);

    for (Statement& statement : std::exchange(block, {})) {
      ++now_;
      for_each_operand(statement, [&](Value& operand) { operand = loaded_[operand]; });
      if (const auto* load = as<Load>(statement); load != nullptr && reuse(*load)) {
        continue;
      }
      follow(statement);
      block.push_back(std::move(statement));
    }

    open_[block_] = false;
    block_ = outer;
  }

  bool reuse(const Load& load) {
    Held* held = held_.find(load.buffer, load.offset);
    if (held == nullptr || !open_[held->block] || now_ - held->last_used > longest_wait) {
      held_.set(load.buffer, load.offset, {load.result, block_, now_});
      return false;
    }
    held->last_used = now_;
    loaded_.set(load.result, held->value);
    return true;
  }

  void follow(Statement& statement) {
    analysis_.learn(statement);

    // A loop's stores also come before the loads at the top of its body.
    if (is<Store, Loop, Call, HostCall>(statement)) {
      for (const Access& access : analysis_.effects_of(statement).accesses) {
        if (access.writes) {
          held_.forget(access);
        }
      }
    }
    if (const auto* store = as<Store>(statement)) {
      held_.set(store->buffer, store->offset, {store->value, block_, now_});
    }
    for_each_block(statement, [&](Block& inner) { forward(inner); });
  }

  Function* function_;
  Analysis analysis_;
  ElementMap<Held> held_;
  Replacements loaded_;
  /// By number: whether the present statement is inside a block.
  std::vector<bool> open_;
  std::size_t block_ = 0;
  std::size_t now_ = 0;
};

}  // namespace

void forward_stores(const Subject& subject) {
  Forwarder(subject).run();
}

}  // namespace trimtab::kernel::passes
