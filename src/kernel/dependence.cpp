#include "kernel/dependence.hpp"

#include <algorithm>
#include <cstdlib>
#include <unordered_set>

#include "kernel/traverse.hpp"

namespace trimtab::kernel {
namespace {

/// Past this many ways of touching one buffer the test gives up, since it compares all pairs.
constexpr std::size_t most_patterns = 256;
/// Arithmetic on offsets within this range cannot wrap.
constexpr Range tame{-(std::int64_t{1} << 60), std::int64_t{1} << 60};

/// Whether `range` holds one of step, 2 * step, ..., count * step.
bool holds_multiple(Range range, std::int64_t step, std::int64_t count) {
  const std::int64_t first = range.low <= step ? 1 : (range.low + step - 1) / step;
  return first <= count && first * step <= range.high;
}

}  // namespace

Footprint::Footprint(const Analysis& analysis, const Loop& loop, const Effects& effects)
    : distance_(analysis.offsets().trips(loop).value_or(tame.high) - 1) {
  const Offsets& offsets = analysis.offsets();
  std::unordered_set<Value> inside;
  for (const Loop::Carried& carried : loop.carried) {
    inside.insert(carried.current);
  }
  walk(loop.body, [&](const Statement& statement) {
    for_each_definition(statement, [&](Value value) { inside.insert(value); });
  });

  // A first index that is not known is the same in any loop that this one is compared with.
  const std::int64_t first = offsets.constant(loop.begin).value_or(0);
  for (const Access& access : effects.accesses) {
    Pattern pattern{access.writes, access.range};
    const Affine form = access.offset ? offsets.form(*access.offset) : Affine{};
    pattern.inner = {form.constant, form.constant};

    for (const Affine::Term& term : form.terms) {
      const Range factor{term.factor, term.factor};
      if (term.value == loop.index) {
        pattern.stride = term.factor;
        pattern.inner = pattern.inner + factor * Range{first, first};
      } else if (inside.contains(term.value)) {
        pattern.inner = pattern.inner + factor * offsets.range(term.value);
      } else {
        pattern.outer.push_back(term);
      }
    }
    add(access.buffer, pattern);
  }
}

void Footprint::add(BufferId buffer, const Pattern& pattern) {
  std::vector<Pattern>& known = patterns_[buffer];
  if (std::find(known.begin(), known.end(), pattern) != known.end()) {
    return;
  }
  known.push_back(pattern);

  if (known.size() > most_patterns) {
    const bool writes =
        std::any_of(known.begin(), known.end(), [](const Pattern& one) { return one.writes; });
    known = {{writes}};
  }
}

void Footprint::absorb(const Footprint& other) {
  for (const auto& [buffer, patterns] : other.patterns_) {
    for (const Pattern& pattern : patterns) {
      add(buffer, pattern);
    }
  }
}

bool Footprint::crosses(const Footprint& other) const {
  for (const auto& [buffer, theirs] : other.patterns_) {
    const auto ours = patterns_.find(buffer);
    if (ours == patterns_.end()) {
      continue;
    }
    for (const Pattern& first : ours->second) {
      if (std::any_of(theirs.begin(), theirs.end(),
                      [&](const Pattern& second) { return cross(first, second); })) {
        return true;
      }
    }
  }
  return false;
}

bool Footprint::cross(const Pattern& first, const Pattern& second) const {
  if ((!first.writes && !second.writes) || !first.range.overlaps(second.range)) {
    return false;
  }

  const Range gap = first.inner - second.inner;
  if (first.stride == 0 || first.stride != second.stride || first.outer != second.outer ||
      !tame.contains(gap)) {
    return true;
  }
  const std::int64_t step = std::abs(first.stride);
  return holds_multiple(gap, step, distance_) ||
         holds_multiple({-gap.high, -gap.low}, step, distance_);
}

}  // namespace trimtab::kernel
