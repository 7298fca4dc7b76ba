// Lets a test look at the error that some code throws.
#pragma once

#include "base/diagnostic.hpp"

namespace trimtab::base {

/// Its code is "none" if nothing is thrown.
template <class Action>
Diagnostic error_of(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.diagnostic();
  }
  return {.code = "none"};
}

}  // namespace trimtab::base
