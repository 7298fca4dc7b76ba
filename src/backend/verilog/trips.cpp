// Runs the loop on what is known, and follows both sides of each branch that is not.
#include "backend/verilog/trips.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::verilog {
namespace {

using kernel::Bits;
using kernel::Value;
using Known = std::optional<Bits>;

constexpr std::int64_t most_statements = 500'000;

/// What the iterations so far have stored.
struct Stores {
  std::map<std::pair<kernel::BufferId, Bits>, Known> elements;
  /// Of these, or of all, nothing is known but `elements`.
  std::set<kernel::BufferId> lost;
  bool are_all_lost = false;

  auto operator<=>(const Stores&) const = default;
};

/// One way through an iteration.
struct Path {
  Stores stores;
  std::map<Value, Known> values;
};

class Explorer {
public:
  Explorer(const kernel::Function& function, const Constants& constants)
      : function_(function), constants_(constants) {}

  std::optional<std::int64_t> run(const kernel::Loop& loop) && {
    const Known begin = constants_.value(loop.begin);
    std::set<Stores> states{{}};
    std::int64_t trips = 0;
    for (; begin && !states.empty() && !is_spent(); ++trips) {
      std::vector<Path> paths;
      for (const Stores& stores : std::exchange(states, {})) {
        paths.push_back({stores, {{loop.index, *begin + trips}}});
      }
      for (Path& path : follow(loop.body, std::move(paths))) {
        states.insert(std::move(path.stores));
      }
    }
    return begin && !is_spent() ? std::optional(trips) : std::nullopt;
  }

private:
  [[nodiscard]] bool is_spent() const { return statements_ > most_statements; }

  [[nodiscard]] Known known(const Path& path, Value value) const {
    const auto found = path.values.find(value);
    return found != path.values.end() ? found->second : constants_.value(value);
  }

  /// Returns those that come to the block's end.
  std::vector<Path> follow(const kernel::Block& block, std::vector<Path> paths) {
    for (const kernel::Statement& statement : block) {
      statements_ += std::ssize(paths);
      if (kernel::is<kernel::Break, kernel::Return, kernel::Trap>(statement) || is_spent()) {
        return {};
      }
      if (const auto* branch = kernel::as<kernel::If>(statement)) {
        std::vector<Path> then = follow_side(*branch, true, paths);
        paths = follow_side(*branch, false, std::move(paths));
        std::ranges::move(then, std::back_inserter(paths));
        continue;
      }
      for (Path& path : paths) {
        step(statement, path);
      }
    }
    return paths;
  }

  std::vector<Path> follow_side(const kernel::If& branch, bool holds, std::vector<Path> paths) {
    std::erase_if(paths, [&](const Path& path) {
      return known(path, branch.condition) == Known(holds ? 0 : 1);
    });
    statements_ += std::ssize(paths) * 10;
    paths = follow(holds ? branch.then : branch.otherwise, std::move(paths));

    const std::vector<Value>& yields = holds ? branch.then_yields : branch.otherwise_yields;
    for (Path& path : paths) {
      for (std::size_t position = 0; position < yields.size(); ++position) {
        path.values[branch.results[position]] = known(path, yields[position]);
      }
    }
    return paths;
  }

  void step(const kernel::Statement& statement, Path& path) const {
    if (const auto* constant = kernel::as<kernel::Constant>(statement)) {
      path.values[constant->result] = constant->bits;
    } else if (const auto* compute = kernel::as<kernel::Compute>(statement)) {
      path.values[compute->result] = computed(*compute, path);
    } else if (const auto* load = kernel::as<kernel::Load>(statement)) {
      path.values[load->result] = loaded(*load, path);
    } else if (const auto* store = kernel::as<kernel::Store>(statement)) {
      keep(*store, path);
    } else if (kernel::is<kernel::Loop, kernel::Call>(statement)) {
      kernel::for_each_result(statement, [&](Value result) { path.values[result] = std::nullopt; });
      path.stores = {.are_all_lost = true};
    }
  }

  [[nodiscard]] Known computed(const kernel::Compute& compute, const Path& path) const {
    kernel::Operands operands{};
    for (std::size_t position = 0; position < compute.operands.size(); ++position) {
      const Known operand = known(path, compute.operands[position]);
      if (!operand) {
        return std::nullopt;
      }
      operands[position] = *operand;
    }
    return kernel::evaluate(compute.op, function_.type(compute.operands[0]),
                            function_.type(compute.result), operands);
  }

  [[nodiscard]] Known loaded(const kernel::Load& load, const Path& path) const {
    const Known offset = known(path, load.offset);
    if (!offset) {
      return std::nullopt;
    }
    const Stores& stores = path.stores;
    if (const auto found = stores.elements.find({load.buffer, *offset});
        found != stores.elements.end()) {
      return found->second;
    }
    const bool is_lost = stores.are_all_lost || stores.lost.contains(load.buffer);
    return is_lost ? std::nullopt : constants_.element(load.buffer, kernel::integer_value(*offset));
  }

  void keep(const kernel::Store& store, Path& path) const {
    if (const Known offset = known(path, store.offset)) {
      path.stores.elements[{store.buffer, *offset}] = known(path, store.value);
      return;
    }
    path.stores.lost.insert(store.buffer);
    std::erase_if(path.stores.elements,
                  [&](const auto& element) { return element.first.first == store.buffer; });
  }

  const kernel::Function& function_;
  const Constants& constants_;
  std::int64_t statements_ = 0;
};

}  // namespace

std::optional<std::int64_t> most_trips(const kernel::Function& function, const kernel::Loop& loop,
                                       const Constants& constants) {
  return Explorer(function, constants).run(loop);
}

}  // namespace trimtab::verilog
