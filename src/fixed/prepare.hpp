// Brings a law into the form that fixed point analyses. In exact arithmetic it stays the same.
#pragma once

#include "law/law.hpp"

namespace trimtab::fixed {

/// Each call of a function, and each turn of a short loop, gets code and so formats of its own.
/// Throws at a host call that passes Reals.
law::Law prepare(law::Law law);

}  // namespace trimtab::fixed
