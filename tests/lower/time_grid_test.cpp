#include "lower/time_grid.hpp"

#include <gtest/gtest.h>

namespace trimtab::lower {
namespace {

TEST(TimeGrid, GivesTheDoublesOfTheDecimals) {
  EXPECT_EQ(TimeGrid::make(0, 0.1, 1).at(3), 0.3);
  EXPECT_EQ(TimeGrid::make(0, 0.003, 1).at(3), 0.009);
  EXPECT_EQ(TimeGrid::make(-0.05, 0.1, 1).at(4), 0.35);
  EXPECT_EQ(TimeGrid::make(2000, 1e-4, 3000).at(9'999'999), 2999.9999);
  EXPECT_EQ(TimeGrid::make(0, 1.0 / 3000, 1).at(3000), 1);
}

TEST(TimeGrid, CountsWholeStepsThroughRounding) {
  EXPECT_EQ(whole_steps(0.3, 0.1), 3);
  EXPECT_EQ(whole_steps(1e6, 1e-6), 1'000'000'000'000);
  EXPECT_EQ(whole_steps(0.01, 0.003), std::nullopt);
}

}  // namespace
}  // namespace trimtab::lower
