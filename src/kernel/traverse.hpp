// Visits the parts of statements. Each function takes constant and mutable statements alike.
#pragma once

#include <type_traits>
#include <vector>

#include "kernel/program.hpp"

namespace trimtab::kernel {

template <class Kind, class AnyStatement>
auto* as(AnyStatement& statement) {
  return std::get_if<Kind>(&statement.kind);
}

template <class... Kinds>
bool is(const Statement& statement) {
  return (std::holds_alternative<Kinds>(statement.kind) || ...);
}

template <class Items, class Visit>
void for_each(Items& items, Visit& visit) {
  for (auto& item : items) {
    visit(item);
  }
}

/// The blocks directly inside a statement.
template <class AnyStatement, class Visit>
void for_each_block(AnyStatement& statement, Visit visit) {
  if (auto* branch = as<If>(statement)) {
    visit(branch->then);
    visit(branch->otherwise);
  } else if (auto* loop = as<Loop>(statement)) {
    visit(loop->body);
  }
}

/// A statement and all those inside it, in the order of the text.
template <class AnyStatement, class Visit>
void walk_statement(AnyStatement& statement, Visit& visit) {
  visit(statement);
  for_each_block(statement, [&](auto& block) {
    for (auto& inner : block) {
      walk_statement(inner, visit);
    }
  });
}

/// Every statement of a block, at any depth.
template <class AnyBlock, class Visit>
void walk(AnyBlock& block, Visit visit) {
  for (auto& statement : block) {
    walk_statement(statement, visit);
  }
}

/// The values that a statement reads before any block of its own runs.
template <class AnyStatement, class Visit>
void for_each_operand(AnyStatement& statement, Visit visit) {
  if (auto* compute = as<Compute>(statement)) {
    for_each(compute->operands, visit);
  } else if (auto* load = as<Load>(statement)) {
    visit(load->offset);
  } else if (auto* store = as<Store>(statement)) {
    visit(store->offset);
    visit(store->value);
  } else if (auto* branch = as<If>(statement)) {
    visit(branch->condition);
  } else if (auto* call = as<Call>(statement)) {
    for_each(call->arguments, visit);
  } else if (auto* loop = as<Loop>(statement)) {
    visit(loop->begin);
    visit(loop->end);
    for (auto& carried : loop->carried) {
      visit(carried.initial);
    }
  }
}

/// Its operands, and what it takes from the ends of its blocks.
template <class AnyStatement, class Visit>
void for_each_use(AnyStatement& statement, Visit visit) {
  for_each_operand(statement, visit);
  if (auto* branch = as<If>(statement)) {
    for_each(branch->then_yields, visit);
    for_each(branch->otherwise_yields, visit);
  } else if (auto* loop = as<Loop>(statement)) {
    for (auto& carried : loop->carried) {
      visit(carried.next);
    }
  }
}

/// The values that a statement sets for those after it.
template <class AnyStatement, class Visit>
void for_each_result(AnyStatement& statement, Visit visit) {
  if (auto* compute = as<Compute>(statement)) {
    visit(compute->result);
  } else if (auto* load = as<Load>(statement)) {
    visit(load->result);
  } else if (auto* constant = as<Constant>(statement)) {
    visit(constant->result);
  } else if (auto* branch = as<If>(statement)) {
    for_each(branch->results, visit);
  } else if (auto* call = as<Call>(statement)) {
    for_each(call->results, visit);
  } else if (auto* loop = as<Loop>(statement)) {
    for (auto& carried : loop->carried) {
      visit(carried.result);
    }
  }
}

/// Its results, and the values that a loop sets for its body.
template <class AnyStatement, class Visit>
void for_each_definition(AnyStatement& statement, Visit visit) {
  for_each_result(statement, visit);
  if (auto* loop = as<Loop>(statement)) {
    visit(loop->index);
    for (auto& carried : loop->carried) {
      visit(carried.current);
    }
  }
}

/// The buffers that a statement itself names.
template <class AnyStatement, class Visit>
void for_each_buffer(AnyStatement& statement, Visit visit) {
  if (auto* load = as<Load>(statement)) {
    visit(load->buffer);
  } else if (auto* store = as<Store>(statement)) {
    visit(store->buffer);
  } else if (auto* call = as<Call>(statement)) {
    for_each(call->buffers, visit);
  } else if (auto* host_call = as<HostCall>(statement)) {
    for_each(host_call->buffers, visit);
  }
}

/// The number of statements at any depth, constants and notes aside.
std::size_t weight_of(const Block& block);

/// Whether a `Break` in the body of a loop leaves that loop.
bool has_break(const Block& block);

/// The functions that entry points reach, each after all that it calls.
std::vector<FunctionId> callees_first(const Program& program);

}  // namespace trimtab::kernel
