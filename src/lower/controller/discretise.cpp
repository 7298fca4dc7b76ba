#include "lower/controller/discretise.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/override.hpp"
#include "lower/controller/expressions.hpp"
#include "lower/tableau.hpp"

namespace trimtab::lower {

using analysis::Slice;
using kernel::Builder;

namespace {

void copy(Builder& builder, BufferId to, BufferId from, const Slice& slice) {
  for_each_offset(builder, slice.first, slice.count,
                  [&](Value offset) { builder.store(to, offset, builder.load(from, offset)); });
}

class Discretiser {
public:
  Discretiser(Emitter& emitter, const Isolated& isolated, int rate,
              const std::function<void(const Isolated::Step&)>& write_step)
      : emitter_(emitter),
        builder_(emitter.builder),
        isolated_(isolated),
        states_(isolated.controller().rates[rate].states),
        moved_(isolated.rates[rate].moved),
        tableau_(tableau_of(isolated.options.method)),
        period_(isolated.controller().period_of(rate)),
        write_step_(write_step) {}

  void run() {
    const base::Override kept(emitter_.private_buffers, emitter_.private_buffers);
    const std::size_t stages = tableau_.nodes.size();
    // The functions of an algebraic loop know only the variables themselves, and no copies.
    const bool in_place =
        stages > 1 && std::ranges::any_of(moved_, is_loop, &Isolated::Step::block);
    for (const Slice& slice : states_) {
      const BufferId state = emitter_.buffer_of(slice.reference);
      sums_.push_back(local_like(slice.reference, "sum of slopes"));
      origins_.push_back(in_place ? local_like(slice.reference, "at the tick") : state);
      if (in_place) {
        copy(builder_, origins_.back(), state, slice);
      }
    }

    for (std::size_t stage = 0; stage + 1 < stages; ++stage) {
      const std::vector<BufferId> slopes = buffers_of_slopes();
      builder_.note(fmt::format("stage {} of {}", stage + 2, stages));
      if (!in_place) {
        work_on_copies();
      }
      take_stage(stage, slopes);
      evaluate();
    }
    builder_.note("the states at the next tick");
    take_stage(stages - 1, buffers_of_slopes());

    if (in_place) {
      for (std::size_t position = 0; position < states_.size(); ++position) {
        copy(builder_, emitter_.buffer_of(states_[position].reference), origins_[position],
             states_[position]);
      }
      evaluate();
    }
  }

private:
  BufferId local_like(const dae::Reference& reference, const std::string& purpose) {
    const kernel::Buffer like = emitter_.unit.program[emitter_.unit.buffer_of(reference)];
    return builder_.local(like.name + " " + purpose, like.type, like.size);
  }

  std::vector<BufferId> buffers_of_slopes() {
    std::vector<BufferId> slopes;
    for (const Slice& slice : states_) {
      slopes.push_back(emitter_.buffer_of(analysis::differentiated(slice.reference)));
    }
    return slopes;
  }

  /// Each stage has buffers of its own, so that each is written once.
  void work_on_copies() {
    analysis::ElementMap written;
    std::vector<dae::Reference> references;
    const auto add = [&](const Slice& slice) {
      written.set(slice, 1);
      if (std::ranges::count(references, slice.reference) == 0) {
        references.push_back(slice.reference);
      }
    };
    std::ranges::for_each(states_, add);
    std::ranges::for_each(
        moved_, [&](const auto& step) { std::ranges::for_each(step.block.defines, add); });

    for (const dae::Reference& reference : references) {
      const BufferId own = emitter_.private_buffers[reference] =
          local_like(reference, "in a stage");
      for (const Slice& gap : written.gaps(analysis::whole(emitter_.unit.model, reference))) {
        copy(builder_, own, emitter_.unit.buffer_of(reference), gap);
      }
    }
  }

  void evaluate() {
    emitter_.forget();
    std::ranges::for_each(moved_, write_step_);
  }

  void take_stage(std::size_t stage, const std::vector<BufferId>& slopes) {
    const bool is_last = stage + 1 == tableau_.nodes.size();
    const auto number = [&](double value) {
      return builder_.convert(builder_.f64(value), emitter_.unit.real);
    };
    const Value reach = number(is_last ? period_ : tableau_.nodes[stage + 1] * period_);
    // A lower derivative comes first, so it has read a higher one before that changes.
    for (std::size_t position = 0; position < states_.size(); ++position) {
      const Slice& slice = states_[position];
      const BufferId target = emitter_.buffer_of(
          is_last ? dae::Reference{isolated_.next.at(slice.reference)} : slice.reference);
      for_each_offset(builder_, slice.first, slice.count, [&](Value offset) {
        const Value slope = builder_.load(slopes[position], offset);
        Value sum = builder_.multiply(number(tableau_.weights[stage]), slope);
        sum = stage == 0 ? sum : builder_.add(builder_.load(sums_[position], offset), sum);
        if (!is_last) {
          builder_.store(sums_[position], offset, sum);
        }
        const Value origin = builder_.load(origins_[position], offset);
        builder_.store(target, offset,
                       builder_.add(origin, builder_.multiply(reach, is_last ? sum : slope)));
      });
    }
  }

  Emitter& emitter_;
  Builder& builder_;
  const Isolated& isolated_;
  const std::vector<Slice>& states_;
  const Isolated::Steps& moved_;
  Tableau tableau_;
  double period_;
  const std::function<void(const Isolated::Step&)>& write_step_;
  /// One for each slice of states.
  std::vector<BufferId> sums_;
  std::vector<BufferId> origins_;
};

}  // namespace

void take_next_states(Emitter& emitter, const Isolated& isolated, int rate) {
  Builder& builder = emitter.builder;
  builder.note("the states, as the last tick worked them out");
  for (const Slice& states : isolated.controller().rates[rate].states) {
    const BufferId next = emitter.unit.buffer_of({isolated.next.at(states.reference)});
    copy(builder, emitter.unit.buffer_of(states.reference), next, states);
  }
}

void discretise(Emitter& emitter, const Isolated& isolated, int rate,
                const std::function<void(const Isolated::Step&)>& write_step) {
  Discretiser(emitter, isolated, rate, write_step).run();
}

}  // namespace trimtab::lower
