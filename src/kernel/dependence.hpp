// Proves from offsets that iterations of loops do not touch each other's elements. The test is the
// strong single-index one of Goff, Kennedy and Tseng (1991), with ranges for inner indices.
#pragma once

#include <map>
#include <vector>

#include "kernel/effects.hpp"

namespace trimtab::kernel {

/// The elements that each iteration of a loop touches.
class Footprint {
public:
  /// `effects` are those of the loop's body.
  Footprint(const Analysis& analysis, const Loop& loop, const Effects& effects);

  /// Whether iteration j here and iteration k of `other` might share an element that one of them
  /// writes, for some j other than k. Both loops have the same number of iterations.
  [[nodiscard]] bool crosses(const Footprint& other) const;

  /// Becomes the footprint of the two loops fused.
  void absorb(const Footprint& other);

private:
  /// Iteration k touches `stride * k + outer + inner`, within `range`.
  struct Pattern {
    bool writes = false;
    Range range;
    std::int64_t stride = 0;
    /// The terms that are the same in all iterations.
    std::vector<Affine::Term> outer;
    Range inner;

    bool operator==(const Pattern&) const = default;
  };

  void add(BufferId buffer, const Pattern& pattern);
  [[nodiscard]] bool cross(const Pattern& first, const Pattern& second) const;

  std::map<BufferId, std::vector<Pattern>> patterns_;
  /// The furthest apart that two iterations can be.
  std::int64_t distance_;
};

}  // namespace trimtab::kernel
