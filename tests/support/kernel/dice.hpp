// Seeded choices for the generators of random kernels.
#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "kernel/program.hpp"

namespace trimtab::kernel::testing {

class Dice {
public:
  explicit Dice(std::uint64_t seed) : random_(seed) {}

  std::int64_t between(std::int64_t low, std::int64_t high) {
    return low + static_cast<std::int64_t>(random_() % static_cast<std::uint64_t>(high - low + 1));
  }

  bool percent(std::int64_t chance) { return between(0, 99) < chance; }

  template <class Item>
  Item pick(const std::vector<Item>& items) {
    return items[random_() % items.size()];
  }

  Type type() { return percent(50) ? Type::f64 : static_cast<Type>(between(0, 6)); }

private:
  std::mt19937_64 random_;
};

}  // namespace trimtab::kernel::testing
