// Moves kernel code from one program into another, and tidies a law.
#pragma once

#include <functional>
#include <map>

#include "law/law.hpp"

namespace trimtab::law {

/// What the buffers and functions of one program have become in another.
struct Copies {
  std::map<kernel::BufferId, kernel::BufferId> buffers;
  std::map<kernel::FunctionId, kernel::FunctionId> functions;
};

/// Adds what the entry points of the law reach, and its instance buffers, to `program`. A buffer
/// that `shared` has is there already. Traps and hosts keep their numbers.
Copies copy_into(kernel::Program& program, const Law& law, Copies shared = {});

/// Stops watching the variables that are not `wanted`. What then needs no memory becomes local, and
/// what nothing needs goes. No bit of the rest changes.
void watch_only(Law& law, const std::function<bool(const Variable&)>& wanted);

}  // namespace trimtab::law
