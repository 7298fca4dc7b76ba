#include "sim/guesses.hpp"

#include <algorithm>

namespace trimtab::sim {

Guesses::Guesses(const Instance& instance) {
  collect(instance, instance.model.sorted.equations);
}

void Guesses::collect(const Instance& instance, const analysis::Schedule& blocks) {
  for (const analysis::Block& block : blocks) {
    if (const auto* mixed = std::get_if<analysis::MixedLoop>(&block.kind)) {
      collect(instance, mixed->continuous);
    }
    const auto* loop = std::get_if<analysis::AlgebraicLoop>(&block.kind);
    if (loop == nullptr || loop->linear || !block.runs_between_events()) {
      continue;
    }
    for (const dae::Expr& unknown : loop->unknowns) {
      if (const auto element = analysis::element_of(instance.model.sorted.model, unknown)) {
        unknowns_.push_back(instance.reals(analysis::slice_of(*element)));
      }
    }
  }
}

void Guesses::recall(double time) const {
  if (history_.empty()) {
    return;
  }
  const auto later = std::ranges::lower_bound(history_, time, {}, &Entry::time);
  const Entry& entry = later == history_.begin() ? *later : *std::prev(later);
  for (std::size_t index = 0; index < unknowns_.size(); ++index) {
    *unknowns_[index] = entry.values[index];
  }
}

void Guesses::keep(double time) {
  constexpr std::size_t longest = 16;
  if (unknowns_.empty() || (!history_.empty() && time <= history_.front().time)) {
    return;
  }
  while (!history_.empty() && history_.back().time >= time) {
    history_.pop_back();
  }

  Entry entry;
  if (history_.size() == longest) {
    entry = std::move(history_.front());
    history_.pop_front();
  }
  entry.time = time;
  entry.values.resize(unknowns_.size());
  std::ranges::transform(unknowns_, entry.values.begin(),
                         [](const double* unknown) { return *unknown; });
  history_.push_back(std::move(entry));
}

void Guesses::restart(double time) {
  history_.clear();
  keep(time);
}

}  // namespace trimtab::sim
