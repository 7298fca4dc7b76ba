// Says what each buffer of a freshly written law stands for.
#pragma once

#include "lower/controller/write.hpp"
#include "lower/unit.hpp"

namespace trimtab::lower {

/// `law` has its functions and rates. The unit is spent.
WrittenLaw describe_law(const Isolated& isolated, Unit& unit, law::Law law);

}  // namespace trimtab::lower
