#pragma once
#include "law/law.hpp"
namespace trimtab::fixed {
struct Conversion {
  law::Law law;
};
}  // namespace trimtab::fixed
