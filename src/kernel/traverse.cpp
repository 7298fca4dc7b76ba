#include "kernel/traverse.hpp"

#include <algorithm>

namespace trimtab::kernel {
namespace {

void add_after_callees(const Program& program, FunctionId id, std::vector<bool>& seen,
                       std::vector<FunctionId>& order) {
  if (seen[index_of(id)]) {
    return;
  }
  seen[index_of(id)] = true;

  walk(program[id].body, [&](const Statement& statement) {
    if (const auto* call = as<Call>(statement)) {
      add_after_callees(program, call->function, seen, order);
    }
  });
  order.push_back(id);
}

}  // namespace

std::size_t weight_of(const Block& block) {
  std::size_t weight = 0;
  walk(block, [&](const Statement& statement) { weight += is<Constant, Note>(statement) ? 0 : 1; });
  return weight;
}

bool has_break(const Block& block) {
  return std::any_of(block.begin(), block.end(), [](const Statement& statement) {
    const auto* branch = as<If>(statement);
    return is<Break>(statement) ||
           (branch != nullptr && (has_break(branch->then) || has_break(branch->otherwise)));
  });
}

std::vector<FunctionId> callees_first(const Program& program) {
  std::vector<bool> seen(program.functions.size());
  std::vector<FunctionId> order;
  for (std::size_t id = 0; id < program.functions.size(); ++id) {
    if (program.functions[id].entry) {
      add_after_callees(program, static_cast<FunctionId>(id), seen, order);
    }
  }
  return order;
}

}  // namespace trimtab::kernel
