#include "analysis/matching.hpp"

#include <algorithm>

namespace trimtab::analysis {

namespace {

class Tarjan {
public:
  explicit Tarjan(const Adjacency& adjacency)
      : adjacency_(adjacency), low_(adjacency.size(), unseen) {}

  std::vector<std::vector<int>> run() {
    for (std::size_t vertex = 0; vertex < adjacency_.size(); ++vertex) {
      if (low_[vertex] == unseen) {
        visit(static_cast<int>(vertex));
      }
    }
    return std::move(components_);
  }

private:
  static constexpr int unseen = -1;
  static constexpr int placed = 1 << 30;

  void visit(int vertex) {
    const int height = static_cast<int>(stack_.size());
    low_[vertex] = height;
    stack_.push_back(vertex);
    for (const int next : adjacency_[vertex]) {
      if (low_[next] == unseen) {
        visit(next);
      }
      low_[vertex] = std::min(low_[vertex], low_[next]);
    }
    if (low_[vertex] < height) {
      return;
    }

    std::vector<int> component(stack_.begin() + height, stack_.end());
    stack_.resize(height);
    for (const int member : component) {
      low_[member] = placed;
    }
    std::ranges::sort(component);
    components_.push_back(std::move(component));
  }

  const Adjacency& adjacency_;
  std::vector<int> low_;
  std::vector<int> stack_;
  std::vector<std::vector<int>> components_;
};

}  // namespace

Adjacency transposed(const Adjacency& adjacency, std::size_t right_count) {
  Adjacency result(right_count);
  for (std::size_t left = 0; left < adjacency.size(); ++left) {
    for (const int right : adjacency[left]) {
      result[right].push_back(static_cast<int>(left));
    }
  }
  return result;
}

Matching::Matching(std::size_t left_count, std::size_t right_count)
    : right_of_(left_count, unmatched),
      left_of_(right_count, unmatched),
      is_visited_(right_count, false) {}

void Matching::join(int left, int right) {
  right_of_[left] = right;
  left_of_[right] = left;
}

bool Matching::augment(const Adjacency& adjacency, int left) {
  if (right_of_[left] != unmatched) {
    return true;
  }
  // What a failed search met stays a dead end until the matching changes.
  const bool found = search(adjacency, left);
  if (found) {
    forget();
  }
  return found;
}

void Matching::forget() {
  for (const int right : visited_) {
    is_visited_[right] = false;
  }
  visited_.clear();
}

bool Matching::search(const Adjacency& adjacency, int left) {
  for (const int right : adjacency[left]) {
    if (left_of_[right] == unmatched) {
      join(left, right);
      return true;
    }
  }
  return std::ranges::any_of(adjacency[left], [&](int right) {
    if (is_visited_[right]) {
      return false;
    }
    is_visited_[right] = true;
    visited_.push_back(right);
    if (!search(adjacency, left_of_[right])) {
      return false;
    }
    join(left, right);
    return true;
  });
}

std::vector<std::vector<int>> strong_components(const Adjacency& adjacency) {
  return Tarjan(adjacency).run();
}

}  // namespace trimtab::analysis
