// A law as text, for --dump.
#pragma once

#include "law/law.hpp"

namespace trimtab::law {

std::string print(const Law& law);

}  // namespace trimtab::law
