// Facts about single elements of buffers, which are forgotten when an access may reach them.
#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "kernel/effects.hpp"

namespace trimtab::kernel::passes {

template <class Fact>
class ElementMap {
public:
  explicit ElementMap(const Offsets& offsets) : offsets_(&offsets) {}

  Fact* find(BufferId buffer, Value offset) {
    Facts& facts = facts_[buffer];
    if (const auto constant = offsets_->constant(offset)) {
      const auto found = facts.fixed.find(*constant);
      return found != facts.fixed.end() ? &found->second : nullptr;
    }

    const Affine form = offsets_->form(offset);
    for (Moving& moving : facts.moving) {
      if (moving.form == form) {
        return &moving.fact;
      }
    }
    return nullptr;
  }

  void set(BufferId buffer, Value offset, const Fact& fact) {
    Facts& facts = facts_[buffer];
    if (const auto constant = offsets_->constant(offset)) {
      facts.fixed[*constant] = fact;
    } else if (Fact* known = find(buffer, offset)) {
      *known = fact;
    } else {
      if (facts.moving.size() == most_moving) {
        facts.moving.erase(facts.moving.begin());
      }
      facts.moving.push_back({offsets_->form(offset), offsets_->range(offset), fact});
    }
  }

  /// Keeps the elements outside the access's range, and those a fixed distance from its offset.
  void forget(const Access& access) {
    const auto found = facts_.find(access.buffer);
    if (found == facts_.end() || access.range.low > access.range.high) {
      return;
    }

    auto& [fixed, moving] = found->second;
    fixed.erase(fixed.lower_bound(access.range.low), fixed.upper_bound(access.range.high));
    if (moving.empty()) {
      return;
    }

    const Affine form = access.offset ? offsets_->form(*access.offset) : Affine{};
    std::erase_if(moving, [&](const Moving& other) {
      const bool is_beside = form.terms == other.form.terms && form.constant != other.form.constant;
      return other.range.overlaps(access.range) && !is_beside;
    });
  }

  void clear() { facts_ = {}; }

private:
  /// Offsets that are not constant are searched one by one, so only the latest are kept.
  static constexpr std::size_t most_moving = 64;

  struct Moving {
    Affine form;
    Range range;
    Fact fact;
  };

  struct Facts {
    std::map<std::int64_t, Fact> fixed;
    std::vector<Moving> moving;
  };

  const Offsets* offsets_;
  std::unordered_map<BufferId, Facts> facts_;
};

}  // namespace trimtab::kernel::passes
