// Bipartite matching by augmenting paths (Kuhn, with Duff's look-ahead), and strongly connected
// components (Tarjan).
#pragma once

#include <vector>

namespace trimtab::analysis {

/// The neighbours of each vertex.
using Adjacency = std::vector<std::vector<int>>;

constexpr int unmatched = -1;

Adjacency transposed(const Adjacency& adjacency, std::size_t right_count);

class Matching {
public:
  Matching(std::size_t left_count, std::size_t right_count);

  /// Tries to match a left vertex. Every vertex that had a partner still has one afterwards.
  bool augment(const Adjacency& adjacency, int left);
  void join(int left, int right);

  [[nodiscard]] int right_of(int left) const { return right_of_[left]; }
  [[nodiscard]] int left_of(int right) const { return left_of_[right]; }

  /// The right vertices that searches have met since the last success or `forget`.
  [[nodiscard]] const std::vector<int>& visited() const { return visited_; }
  /// To be called when edges were added after a failed search.
  void forget();

private:
  bool search(const Adjacency& adjacency, int left);

  std::vector<int> right_of_;
  std::vector<int> left_of_;
  std::vector<bool> is_visited_;
  std::vector<int> visited_;
};

/// Each component comes after those that it has edges to.
std::vector<std::vector<int>> strong_components(const Adjacency& adjacency);

}  // namespace trimtab::analysis
