#include "backend/verilog/prepare.hpp"

#include <algorithm>
#include <map>

#include "kernel/optimise.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::verilog {
namespace {

using kernel::BufferId;
using kernel::Value;

void check(const law::Law& law) {
  if (!law::is_fixed(law.numeric)) {
    throw base::Error({.code = "usage",
                       .text = "Verilog needs fixed point",
                       .help = "add --numeric fixed16, fixed24 or fixed32"},
                      base::Fault::usage);
  }
  for (const law::HostFunction& host : law.hosts) {
    if (!host.warns) {
      base::fail("unsupported", "a call of " + host.function.name + " cannot become hardware",
                 host.span, "it is external or recursive, or has strings or sizes that vary");
    }
  }
}

/// The law notes which variable saturated in one flag, which ties all iterations of a loop
/// together. Hardware needs only to know that one did, so each store gets an element of its own.
class Alarms {
public:
  Alarms(Prepared& prepared, const law::Saturations& saturations)
      : prepared_(prepared), saturations_(saturations) {}

  void run() && {
    for (const kernel::Function& function : prepared_.program.functions) {
      find_flags(function);
    }
    for (kernel::Function& function : prepared_.program.functions) {
      zeros_.clear();
      rewrite(function.body, std::nullopt);
    }
    prepared_.alarms.insert(saturations_.counts);
  }

private:
  /// A flag is what `last` is copied from.
  void find_flags(const kernel::Function& function) {
    std::map<Value, BufferId> sources;
    kernel::walk(function.body, [&](const kernel::Statement& statement) {
      const auto* store = kernel::as<kernel::Store>(statement);
      if (const auto* load = kernel::as<kernel::Load>(statement)) {
        sources[load->result] = load->buffer;
      } else if (store != nullptr && store->buffer == saturations_.last &&
                 sources.contains(store->value)) {
        flags_.insert(sources[store->value]);
      }
    });
  }

  void rewrite(kernel::Block& block, std::optional<Value> index) {
    for (kernel::Statement& statement : block) {
      const auto* loop = kernel::as<kernel::Loop>(statement);
      kernel::for_each_block(statement, [&](kernel::Block& inner) {
        rewrite(inner, loop != nullptr ? loop->index : index);
      });
      rewrite(statement, index);
    }
    std::erase_if(block, [&](const kernel::Statement& statement) {
      const auto* store = kernel::as<kernel::Store>(statement);
      return store != nullptr && flags_.contains(store->buffer);
    });
  }

  void rewrite(kernel::Statement& statement, std::optional<Value> index) {
    const auto* constant = kernel::as<kernel::Constant>(statement);
    const auto* load = kernel::as<kernel::Load>(statement);
    auto* store = kernel::as<kernel::Store>(statement);
    if (constant != nullptr && constant->bits == 0) {
      zeros_.insert(constant->result);
    } else if (load != nullptr && flags_.contains(load->buffer)) {
      statement.kind = kernel::Constant{load->result, 0};
    } else if (store != nullptr && flags_.contains(store->buffer) &&
               !zeros_.contains(store->value)) {
      const kernel::Type type = prepared_.program[store->buffer].type;
      store->buffer = prepared_.program.add({"alarm", type, INT32_MAX});
      store->offset = index.value_or(store->offset);
      prepared_.alarms.insert(store->buffer);
    }
  }

  Prepared& prepared_;
  const law::Saturations& saturations_;
  std::set<BufferId> flags_;
  /// Of the function in hand.
  std::set<Value> zeros_;
};

}  // namespace

bool has_large_signal(const law::Law& law) {
  return std::ranges::any_of(law.variables, [](const law::Variable& variable) {
    return variable.role != law::Role::parameter && variable.size() > most_side_by_side;
  });
}

Prepared prepare(const law::Law& law, const Options& options) {
  check(law);
  Prepared prepared{law.program};
  if (law.saturations) {
    Alarms(prepared, *law.saturations).run();
  }

  // The optimiser loses the names of variables, so it runs only where there are loops to join.
  if (!options.is_single_cycle() && has_large_signal(law)) {
    kernel::optimise(prepared.program, {.conditional_evaluation = false});
  }
  return prepared;
}

}  // namespace trimtab::verilog
