// Builds values in one pass over structured code, after Brandis and Mössenböck (1994).
#include <map>
#include <set>
#include <utility>

#include "kernel/passes/passes.hpp"
#include "kernel/passes/rewrite.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

/// Far more values than there are registers only go back to memory, and are slow to compile.
constexpr std::size_t most_elements = 256;

class Promoter {
public:
  explicit Promoter(const Subject& subject)
      : program_(&subject.program), function_(&subject.function), offsets_(subject.function) {}

  void run() {
    walk(function_->body, [&](const Statement& statement) { survey(statement); });

    Block body;
    for (const auto& [buffer, offsets] : used_) {
      if (refused_.contains(buffer) || held_.size() + offsets.size() > most_elements) {
        continue;
      }
      const Value unset = append_constant(*function_, body, (*program_)[buffer].type, 0);
      for (const std::int64_t offset : offsets) {
        held_[{buffer, offset}] = unset;
      }
    }

    if (!held_.empty()) {
      promote(function_->body);
      append(body, std::move(function_->body));
      function_->body = std::move(body);
      loaded_.apply(*function_);
    }
  }

private:
  using Element = std::pair<BufferId, std::int64_t>;

  void survey(const Statement& statement) {
    const auto refuse = [&](BufferId buffer) { refused_.insert(buffer); };
    if (const auto element = element_of(statement)) {
      used_[element->first].insert(element->second);
    } else {
      for_each_buffer(statement, refuse);
    }

    // A loop that breaks cannot carry values.
    if (const auto* loop = as<Loop>(statement); loop != nullptr && has_break(loop->body)) {
      walk(loop->body, [&](const Statement& inner) {
        if (is<Store>(inner)) {
          for_each_buffer(inner, refuse);
        }
      });
    }
  }

  /// For a load or store of a local buffer at a constant offset.
  [[nodiscard]] std::optional<Element> element_of(const Statement& statement) const {
    const auto at = [&](BufferId buffer, Value offset) -> std::optional<Element> {
      const std::optional<std::int64_t> constant = offsets_.constant(offset);
      if (!constant || (*program_)[buffer].storage != Storage::local) {
        return std::nullopt;
      }
      return Element{buffer, *constant};
    };

    if (const auto* load = as<Load>(statement)) {
      return at(load->buffer, load->offset);
    }
    const auto* store = as<Store>(statement);
    return store != nullptr ? at(store->buffer, store->offset) : std::nullopt;
  }

  Value* held_for(const Statement& statement) {
    const std::optional<Element> element = element_of(statement);
    const auto found = element ? held_.find(*element) : held_.end();
    return found != held_.end() ? &found->second : nullptr;
  }

  /// Where the values of the elements that a statement stores to are held, in the order of the
  /// text.
  std::vector<Value*> stored_in(const Statement& statement) {
    std::vector<Value*> stored;
    std::set<Value*> seen;
    const auto note = [&](const Statement& inner) {
      Value* held = is<Store>(inner) ? held_for(inner) : nullptr;
      if (held != nullptr && seen.insert(held).second) {
        stored.push_back(held);
      }
    };
    walk_statement(statement, note);
    return stored;
  }

  void promote(Block& block) {
    for (Statement& statement : std::exchange(block, {})) {
      if (Value* held = held_for(statement)) {
        if (const auto* store = as<Store>(statement)) {
          *held = loaded_[store->value];
        } else {
          loaded_.set(as<Load>(statement)->result, *held);
        }
        continue;
      }

      if (auto* branch = as<If>(statement)) {
        promote(*branch, stored_in(statement));
      } else if (auto* loop = as<Loop>(statement)) {
        promote(*loop, stored_in(statement));
      }
      block.push_back(std::move(statement));
    }
  }

  void promote(If& branch, const std::vector<Value*>& stored) {
    std::map<Value*, Value> before;
    for (Value* held : stored) {
      before[held] = *held;
    }

    promote(branch.then);
    for (Value* held : stored) {
      branch.then_yields.push_back(std::exchange(*held, before[held]));
    }

    promote(branch.otherwise);
    for (Value* held : stored) {
      branch.otherwise_yields.push_back(renew(*held));
      branch.results.push_back(*held);
    }
  }

  void promote(Loop& loop, const std::vector<Value*>& stored) {
    std::size_t position = loop.carried.size();
    for (Value* held : stored) {
      const Value initial = renew(*held);
      loop.carried.push_back({initial, *held});
    }

    promote(loop.body);
    for (Value* held : stored) {
      Loop::Carried& carried = loop.carried[position++];
      carried.next = renew(*held);
      carried.result = *held;
    }
  }

  /// Puts a new value in the place of one, and returns the old.
  Value renew(Value& held) { return std::exchange(held, function_->add(function_->type(held))); }

  const Program* program_;
  Function* function_;
  Offsets offsets_;
  std::map<BufferId, std::set<std::int64_t>> used_;
  std::set<BufferId> refused_;
  /// What each promoted element holds at the present statement.
  std::map<Element, Value> held_;
  Replacements loaded_;
};

}  // namespace

void promote_locals(const Subject& subject) {
  Promoter(subject).run();
}

}  // namespace trimtab::kernel::passes
