// Decides which values of a function become parts of larger expressions, and where its local
// variables are declared.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "kernel/effects.hpp"

namespace trimtab::backend::c {

struct Plan {
  struct Entry {
    /// Null for a parameter.
    const kernel::Statement* definition = nullptr;
    std::size_t uses = 0;
    /// It is spelt out where it is used, and has no variable.
    bool inlined = false;
    /// The statement right after it. It is assigned straight to that element, and read from there.
    const kernel::Store* home = nullptr;
  };

  struct Local {
    kernel::BufferId buffer{};
    /// A compiler might not see that it is written before it is read.
    bool zeroed = false;
  };

  /// By `Value`.
  std::vector<Entry> values;
  /// The branches that are just a ?: expression.
  std::set<const kernel::If*> choices;
  std::map<const kernel::Block*, std::vector<Local>> locals;

  [[nodiscard]] const Entry& operator[](kernel::Value value) const {
    return values[kernel::index_of(value)];
  }
};

/// It points into the function.
Plan make_plan(const kernel::Analysis& analysis);

}  // namespace trimtab::backend::c
