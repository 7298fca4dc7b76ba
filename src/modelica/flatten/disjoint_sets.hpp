// Union-find with path halving. The lowest member of a set stands for it.
#pragma once

#include <algorithm>
#include <vector>

namespace trimtab::modelica {

class DisjointSets {
public:
  std::size_t find(std::size_t member) {
    while (parents_.size() <= member) {
      parents_.push_back(parents_.size());
    }
    while (parents_[member] != member) {
      member = parents_[member] = parents_[parents_[member]];
    }
    return member;
  }

  /// Returns false if they were in one set already.
  bool unite(std::size_t left, std::size_t right) {
    left = find(left);
    right = find(right);
    parents_[std::max(left, right)] = std::min(left, right);
    return left != right;
  }

private:
  std::vector<std::size_t> parents_;
};

}  // namespace trimtab::modelica
