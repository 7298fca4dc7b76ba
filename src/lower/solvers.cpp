#include "lower/solvers.hpp"

#include "lower/clocks.hpp"
#include "lower/implicit.hpp"
#include "lower/tableau.hpp"

namespace trimtab::lower {

using kernel::Builder;
using kernel::Type;

namespace {

constexpr std::int64_t adams_history = 3;

/// The states, cut where the loops that compute their derivatives begin and end, so that the
/// solver's loops have the same bounds and can fuse with those.
std::vector<analysis::Slice> in_step_with_equations(const analysis::SortedModel& sorted) {
  constexpr std::size_t most_pieces = 8;
  analysis::ElementMap owners;
  for (int index = 0; index < std::ssize(sorted.equations); ++index) {
    for (const analysis::Slice& slice : sorted.equations[index].defines) {
      owners.set(slice, index);
    }
  }

  std::vector<analysis::Slice> pieces;
  for (const analysis::Slice& states : sorted.states) {
    const analysis::Slice rates{analysis::differentiated(states.reference), states.first,
                                states.count};
    const auto owned = owners.within(rates);
    if (owned.size() > most_pieces || !owners.gaps(rates).empty()) {
      pieces.push_back(states);
      continue;
    }
    for (const auto& entry : owned) {
      pieces.push_back({states.reference, entry.slice.first, entry.slice.count});
    }
  }
  return pieces;
}

}  // namespace

Stepper::Stepper(Unit& unit, Builder& builder, kernel::FunctionId derivatives,
                 std::optional<kernel::FunctionId> tangents)
    : unit_(unit),
      builder_(builder),
      derivatives_(derivatives),
      tangents_(tangents),
      fixed_(*unit.options.fixed_step),
      history_(unit.field("history", Type::i64)),
      at_event_(builder.local("at_event", Type::boolean)),
      length_(builder.load(unit.fields.step)) {
  std::unordered_map<dae::Reference, Track, analysis::ElementHash> shared;
  for (const analysis::Slice& states : in_step_with_equations(unit.sorted)) {
    const auto [entry, added] = shared.try_emplace(states.reference);
    Track& track = entry->second;
    if (added) {
      track.value = unit.buffer_of(states.reference);
      track.rate = unit.buffer_of(analysis::differentiated(states.reference));
      const kernel::Buffer like = unit.program[track.value];
      track.origin = builder.local(like.name + ".origin", Type::f64, like.size);
      track.sum = builder.local(like.name + ".sum", Type::f64, like.size);
      for (int age = 0; fixed_.method == Method::abm4 && age < adams_history; ++age) {
        track.past.push_back(unit.field(like.name + ".past", Type::f64, like.size));
      }
    }
    track.states = states;
    tracks_.push_back(track);
  }
}

/// Lower derivatives come first, so each reads its rate before that is moved as a state itself.
void Stepper::for_each_state(const std::function<void(const Track&, Value)>& body) {
  for (const Track& track : tracks_) {
    for_each_offset(builder_, track.states.first, track.states.count,
                    [&](Value offset) { body(track, offset); });
    unit_.check_finite(builder_, track.states, unit_.model[track.states.reference.variable].span);
  }
}

Value Stepper::read_inputs(bool at_event) {
  if (unit_.options.supplied.empty()) {
    return builder_.boolean(false);
  }
  builder_.store(at_event_, builder_.boolean(at_event));
  std::vector<BufferId> buffers{unit_.fields.time, at_event_};
  for (const dae::VariableId input : unit_.options.supplied) {
    buffers.push_back(unit_.buffer_of({input}));
  }
  builder_.host_call(lower::read_inputs, buffers);
  return builder_.load(at_event_);
}

void Stepper::move_to(double share) {
  builder_.store(
      unit_.fields.time,
      share == 1 ? end_ : builder_.add(begin_, builder_.multiply(builder_.f64(share), length_)));
  read_inputs(false);
}

void Stepper::runge_kutta(Method method) {
  const Tableau tableau = tableau_of(method);
  const std::size_t stages = tableau.nodes.size();
  for (std::size_t stage = 0; stage < stages; ++stage) {
    const bool last = stage + 1 == stages;
    const double node = last ? 1 : tableau.nodes[stage + 1];
    const Value reach = builder_.multiply(builder_.f64(node), length_);
    move_to(node);
    for_each_state([&](const Track& track, Value offset) {
      const Value origin = builder_.load(stage == 0 ? track.value : track.origin, offset);
      const Value rate = builder_.load(track.rate, offset);
      Value sum = builder_.multiply(builder_.f64(tableau.weights[stage]), rate);
      sum = stage == 0 ? sum : builder_.add(builder_.load(track.sum, offset), sum);
      if (!last) {
        builder_.store(track.sum, offset, sum);
      }
      if (!last && stage == 0) {
        builder_.store(track.origin, offset, origin);
      }
      builder_.store(track.value, offset,
                     builder_.add(origin, builder_.multiply(reach, last ? sum : rate)));
    });
    if (!last) {
      builder_.call(derivatives_);
    }
  }
}

Value Stepper::weighted(const std::vector<double>& weights, const std::vector<Value>& rates) {
  Value sum = builder_.multiply(builder_.f64(weights[0] / 24), rates[0]);
  for (std::size_t age = 1; age < weights.size(); ++age) {
    sum = builder_.add(sum, builder_.multiply(builder_.f64(weights[age] / 24), rates[age]));
  }
  return builder_.multiply(length_, sum);
}

/// Adams-Bashforth predicts and Adams-Moulton corrects, after three steps of rk4.
void Stepper::adams() {
  const auto age = [&](const Track& track, Value offset) {
    std::vector<Value> rates{builder_.load(track.rate, offset)};
    for (const BufferId past : track.past) {
      rates.push_back(builder_.load(past, offset));
      builder_.store(past, offset, rates[rates.size() - 2]);
    }
    return rates;
  };
  const auto start_up = [&] {
    for_each_state([&](const Track& track, Value offset) { age(track, offset); });
    runge_kutta(Method::rk4);
  };
  const auto predict_and_correct = [&] {
    move_to(1);
    for_each_state([&](const Track& track, Value offset) {
      const Value origin = builder_.load(track.value, offset);
      builder_.store(track.origin, offset, origin);
      builder_.store(track.value, offset,
                     builder_.add(origin, weighted({55, -59, 37, -9}, age(track, offset))));
    });
    builder_.call(derivatives_);
    for_each_state([&](const Track& track, Value offset) {
      std::vector<Value> rates{builder_.load(track.rate, offset)};
      for (const BufferId past : track.past) {
        rates.push_back(builder_.load(past, offset));
      }
      builder_.store(
          track.value, offset,
          builder_.add(builder_.load(track.origin, offset), weighted({9, 19, -5, 1}, rates)));
    });
  };

  // The last step of a run may be shorter than those in the history.
  const Value history = builder_.load(history_);
  const Value ready = builder_.bit_and(builder_.less_equal(builder_.i64(adams_history), history),
                                       builder_.equal(length_, builder_.f64(fixed_.grid.step())));
  builder_.store(history_, builder_.add(history, builder_.i64(1)));
  builder_.when(ready, predict_and_correct, start_up);
}

void Stepper::step_implicitly() {
  const auto move_to_end = [&] { move_to(1); };
  if (tracks_.empty()) {
    move_to_end();
    return;
  }
  ImplicitMethod method(unit_, builder_, derivatives_, tangents_);
  fixed_.method == Method::rosenbrock ? method.rosenbrock(length_, move_to_end)
                                      : method.trapezoid(length_, move_to_end);
}

void Stepper::restart() {
  builder_.store(history_, builder_.i64(0));
}

void Stepper::step() {
  const Value tick = builder_.add(builder_.load(unit_.fields.tick), builder_.i64(1));
  builder_.store(unit_.fields.tick, tick);
  begin_ = builder_.load(unit_.fields.time);
  end_ = builder_.min(emit_grid_time(builder_, fixed_.grid, builder_.convert(tick, Type::f64)),
                      builder_.load(unit_.fields.stop));
  if (fixed_.method == Method::abm4) {
    adams();
  } else if (is_implicit(fixed_.method)) {
    step_implicitly();
  } else {
    runge_kutta(fixed_.method);
  }
}

}  // namespace trimtab::lower
