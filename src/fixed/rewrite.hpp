// Writes a law again in integers, as its plan says.
#pragma once

#include "fixed/plan.hpp"

namespace trimtab::fixed {

law::Law rewrite(const Subject& subject, const Plan& plan, law::Numeric numeric);

/// The format that a cell's variable has in that law.
law::Format format_of(const Subject& subject, const Plan& plan, std::size_t cell);

}  // namespace trimtab::fixed
