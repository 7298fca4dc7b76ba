// Runs work on a stack that is deep enough for all input within base/limits.hpp.
#pragma once

#include <functional>

namespace trimtab::base {

/// Waits for the work, and throws what it throws.
void on_large_stack(const std::function<void()>& work);

}  // namespace trimtab::base
