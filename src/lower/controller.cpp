#include "lower/controller.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lower/tableau.hpp"
#include "lower/watches.hpp"

namespace trimtab::lower {

using analysis::Block;
using analysis::Slice;
using kernel::Builder;
using kernel::Type;

namespace {

using Lifetimes = std::map<dae::VariableId, std::pair<std::size_t, std::size_t>>;

bool is_loop(const Block& block) {
  return std::holds_alternative<analysis::AlgebraicLoop>(block.kind) ||
         std::holds_alternative<analysis::MixedLoop>(block.kind);
}

/// The variables that only live blocks define and read, and that nothing keeps or observes.
Lifetimes find_lifetimes(const Unit& unit, const std::vector<bool>& live) {
  const analysis::Schedule& blocks = unit.sorted.equations;
  Lifetimes lifetimes;
  std::set<dae::VariableId> kept(unit.sorted.remembered.begin(), unit.sorted.remembered.end());
  std::ranges::for_each(unit.options.observed,
                        [&](const Slice& slice) { kept.insert(slice.reference.variable); });

  for (std::size_t index = 0; index < blocks.size(); ++index) {
    const Block& block = blocks[index];
    // Loops have functions of their own, and discretising runs blocks again.
    const bool is_plain = live[index] && block.rate && !is_loop(block) &&
                          unit.sorted.controller->rates[*block.rate].states.empty();
    const auto name = [&](const Slice& slice) {
      const dae::VariableId variable = slice.reference.variable;
      lifetimes.try_emplace(variable, index, index).first->second.second = index;
      if (!is_plain || slice.reference.order > 0 ||
          unit.sorted.orders.overlaps(analysis::whole(unit.model, {variable}))) {
        kept.insert(variable);
      }
    };
    if (live[index] || !block.rate) {
      std::ranges::for_each(block.defines, name);
      std::ranges::for_each(block.needs, [&](std::size_t needed) {
        std::ranges::for_each(blocks[needed].defines, name);
      });
    }
  }
  std::erase_if(lifetimes, [&](const auto& entry) { return kept.contains(entry.first); });
  return lifetimes;
}

}  // namespace

ControllerWriter::ControllerWriter(Unit& unit, Watches& watches, BlockWriter& writer,
                                   const std::vector<bool>& live)
    : unit_(unit),
      watches_(watches),
      writer_(writer),
      controller_(*unit.sorted.controller),
      blocks_(unit.sorted.equations),
      live_(live) {
  for (const analysis::Controller::Rate& rate : controller_.rates) {
    rates_.push_back(
        {unit.field("rate_ticking", Type::boolean), unit.field("rate_started", Type::boolean)});
    for (const Slice& states : rate.states) {
      const kernel::Buffer like = unit.program[unit.buffer_of(states.reference)];
      rates_.back().next.push_back(unit.field(like.name + ".next", Type::f64, like.size));
    }
    watches.clocks.add(controller_.clock_of(static_cast<int>(rates_.size()) - 1));
  }
  if (!unit.options.checked) {
    lifetimes_ = find_lifetimes(unit, live);
  }
}

kernel::FunctionId ControllerWriter::define(const std::string& name,
                                            const std::function<void(Emitter&)>& body) {
  Builder builder(unit_.program, name);
  builder.function().exact = true;
  Emitter emitter(unit_, builder, &watches_);
  emitter.arithmetic = {unit_.options.controller_real, true};
  body(emitter);
  return builder.finish();
}

void ControllerWriter::write_block(Emitter& emitter, const Block& block) {
  if (is_loop(block) && emitter.arithmetic.real != Type::f64) {
    base::fail("unsupported", "a controller in f32 cannot have an algebraic loop", span_of(block),
               "break the loop with a delay");
  }
  // A controller has no trial values, so its algorithms test their assertions as they go.
  if (std::holds_alternative<analysis::Procedure>(block.kind) &&
      has_checks(std::get<analysis::Procedure>(block.kind).algorithm.body)) {
    writer_.write_checks(emitter, block);
  } else {
    writer_.write(emitter, block);
  }
}

/// What stays inside one function gets a local buffer. The optimiser then sees who needs each
/// value, and moves work into the branch of a selector that needs it.
void ControllerWriter::keep_private(Emitter& emitter, std::size_t first, std::size_t end) const {
  for (const auto& [variable, lifetime] : lifetimes_) {
    if (lifetime.first >= first && lifetime.second < end) {
      const dae::Variable& declared = unit_.model[variable];
      emitter.private_buffers[variable] = emitter.builder.local(
          declared.name, kernel_type(declared.type), dae::element_count(declared.shape));
    }
  }
}

std::size_t ControllerWriter::write_run(Emitter& caller, std::size_t first) {
  const int rate = *blocks_[first].rate;
  std::size_t end = first;
  while (end < blocks_.size() && (blocks_[end].rate == rate || !live_[end])) {
    ++end;
  }

  const kernel::FunctionId run = define(fmt::format("controller_{}", first), [&](Emitter& emitter) {
    keep_private(emitter, first, end);
    for (std::size_t index = first; index < end; ++index) {
      if (live_[index]) {
        write_block(emitter, blocks_[index]);
      }
    }
  });
  caller.builder.when(caller.builder.load(rates_[rate].ticking), [&] { caller.builder.call(run); });
  return end;
}

void ControllerWriter::begin_event(Emitter& emitter) {
  Builder& builder = emitter.builder;
  for (std::size_t index = 0; index < rates_.size(); ++index) {
    const Rate& rate = rates_[index];
    const Value ticking = emitter.scalar(controller_.clock_of(static_cast<int>(index)));
    builder.store(rate.ticking, ticking);
    builder.when(builder.bit_and(ticking, builder.load(rate.started)), [&] {
      for (std::size_t slice = 0; slice < rate.next.size(); ++slice) {
        const Slice& states = controller_.rates[index].states[slice];
        for_each_offset(builder, states.first, states.count, [&](Value offset) {
          builder.store(unit_.buffer_of(states.reference), offset,
                        builder.load(rate.next[slice], offset));
        });
      }
    });
  }
}

/// The continuous blocks of a rate that lie between its states and their derivatives.
std::vector<bool> ControllerWriter::moved_by_states(int rate) const {
  std::vector<bool> needed =
      analysis::blocks_defining_rates(unit_.sorted, controller_.rates[rate].states);
  for (std::size_t index = blocks_.size(); index-- > 0;) {
    needed[index] = needed[index] && blocks_[index].rate == rate && blocks_[index].stateless;
    for (const std::size_t source : blocks_[index].needs) {
      needed[source] = needed[source] || needed[index];
    }
  }
  return needed;
}

void ControllerWriter::discretise(Emitter& emitter, int rate) {
  Builder& builder = emitter.builder;
  const Type real = emitter.arithmetic.real;
  const std::vector<Slice>& states = controller_.rates[rate].states;
  const std::vector<bool> moved = moved_by_states(rate);
  const kernel::FunctionId evaluate = define("controller_derivatives", [&](Emitter& own) {
    for (std::size_t index = 0; index < blocks_.size(); ++index) {
      if (moved[index]) {
        write_block(own, blocks_[index]);
      }
    }
  });

  std::vector<std::pair<BufferId, BufferId>> scratch;
  for (const BufferId next : rates_[rate].next) {
    const std::int64_t size = unit_.program[next].size;
    scratch.emplace_back(builder.local("origin", real, size), builder.local("sum", real, size));
  }
  const auto number = [&](double value) { return builder.convert(builder.f64(value), real); };
  const auto load = [&](BufferId buffer, Value offset) {
    return builder.convert(builder.load(buffer, offset), real);
  };
  const auto store = [&](BufferId buffer, Value offset, Value value) {
    builder.store(buffer, offset, builder.convert(value, unit_.program[buffer].type));
  };

  const Tableau tableau = tableau_of(unit_.options.controller_method);
  const double period = controller_.period_of(rate);
  for (std::size_t stage = 0; stage < tableau.nodes.size(); ++stage) {
    const bool last = stage + 1 == tableau.nodes.size();
    for (std::size_t slice = 0; slice < states.size(); ++slice) {
      const BufferId value = unit_.buffer_of(states[slice].reference);
      const BufferId origins = scratch[slice].first;
      const BufferId sums = scratch[slice].second;
      for_each_offset(builder, states[slice].first, states[slice].count, [&](Value offset) {
        const Value origin = load(stage == 0 ? value : origins, offset);
        const Value slope =
            load(unit_.buffer_of(analysis::differentiated(states[slice].reference)), offset);
        Value sum = builder.multiply(number(tableau.weights[stage]), slope);
        sum = stage == 0 ? sum : builder.add(load(sums, offset), sum);
        store(origins, offset, origin);
        store(sums, offset, sum);
        const Value reach = number(last ? period : tableau.nodes[stage + 1] * period);
        const Value moved_to = builder.add(origin, builder.multiply(reach, last ? sum : slope));
        // The states and all that follows from them stay as they are until the next tick.
        store(rates_[rate].next[slice], offset, moved_to);
        store(value, offset, last ? origin : moved_to);
      });
    }
    if (tableau.nodes.size() > 1) {
      builder.call(evaluate);
    }
  }
  builder.store(rates_[rate].started, builder.boolean(true));
}

void ControllerWriter::end_event(Emitter& emitter) {
  Builder& builder = emitter.builder;
  for (int rate = 0; rate < std::ssize(rates_); ++rate) {
    if (!controller_.rates[rate].states.empty()) {
      const kernel::FunctionId step =
          define("controller_states", [&](Emitter& own) { discretise(own, rate); });
      builder.when(builder.load(rates_[rate].ticking), [&] { builder.call(step); });
    }
  }
}

}  // namespace trimtab::lower
