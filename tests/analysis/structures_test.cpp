#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <numeric>

#include "analysis/elements.hpp"
#include "analysis/matching.hpp"
#include "analysis/residue.hpp"

namespace trimtab::analysis {
namespace {

int below(int limit) {
  return *rc::gen::resize(100, rc::gen::inRange(0, limit));
}

RC_GTEST_PROP(ElementMap, AgreesWithAPlainArray, ()) {
  constexpr int size = 40;
  ElementMap map;
  std::vector<std::optional<int>> plain(size);
  for (int change = below(40); change > 0; --change) {
    const int first = below(size);
    const Slice slice{{}, first, below(size - first + 1)};
    const auto value = below(3) == 0 ? std::nullopt : std::optional(below(2));
    const auto begin = plain.begin() + first;

    const std::int64_t empty = count_elements(map.gaps(slice));
    RC_ASSERT(empty == std::count(begin, begin + slice.count, std::nullopt));
    RC_ASSERT(map.overlaps(slice) == (empty < slice.count));

    value ? map.set(slice, *value) : map.erase(slice);
    std::fill_n(begin, slice.count, value);
    for (int offset = 0; offset < size; ++offset) {
      RC_ASSERT(map.at({{}, offset}).value_or(-1) == plain[offset].value_or(-1));
    }
  }
}

/// By trying every permutation.
int largest_matching(const Adjacency& edges) {
  std::vector<int> partner(edges.size());
  std::iota(partner.begin(), partner.end(), 0);
  int best = 0;
  do {
    int size = 0;
    for (std::size_t left = 0; left < edges.size(); ++left) {
      size += std::ranges::count(edges[left], partner[left]) > 0 ? 1 : 0;
    }
    best = std::max(best, size);
  } while (std::ranges::next_permutation(partner).found);
  return best;
}

RC_GTEST_PROP(Matching, IsAsLargeAsAny, ()) {
  constexpr int size = 5;
  Adjacency edges(size);
  for (int edge = 0; edge < 9; ++edge) {
    const int left = below(size);
    edges[left].push_back(below(size));
  }
  Matching matching(size, size);
  int matched = 0;
  for (int left = 0; left < size; ++left) {
    matched += matching.augment(edges, left) ? 1 : 0;
  }
  RC_ASSERT(matched == largest_matching(edges));
}

TEST(StrongComponents, ComeAfterWhatTheyNeed) {
  const std::vector<std::vector<int>> expected{{4}, {1, 2, 3}, {0}};
  EXPECT_EQ(strong_components({{1}, {2}, {3, 4}, {1}, {}}), expected);
}

TEST(Elimination, FindsTheExactRankWhateverTheScale) {
  const auto is_regular = [](double corner) {
    Elimination elimination(
        {{{0, Residue(0x1p-600)}, {1, Residue(-3.0)}}, {{0, Residue(1.0)}, {1, Residue(corner)}}});
    return elimination.take(0) && elimination.take(1);
  };
  EXPECT_FALSE(is_regular(-0x3p600));
  EXPECT_TRUE(is_regular(-0x3.0000000000002p600));
}

}  // namespace
}  // namespace trimtab::analysis
