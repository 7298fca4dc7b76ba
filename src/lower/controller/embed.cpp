#include "lower/controller/embed.hpp"

#include <algorithm>

#include <cmath>

#include "dae/build.hpp"

namespace trimtab::lower {

using kernel::Builder;
using kernel::Type;
using law::Role;

namespace {

/// For each element, 2 to the power of its fraction bits, or of their negative.
Value scale_at(Unit& unit, Builder& builder, const law::Variable& variable, int sign,
               Value offset) {
  std::vector<dae::Scalar> scales;
  for (const law::Format& format : variable.formats) {
    scales.emplace_back(std::ldexp(1.0, sign * format.fraction_bits));
  }
  if (const auto known = builder.known(offset);
      known || std::ranges::count(scales, scales[0]) == std::ssize(scales)) {
    return builder.f64(std::get<double>(scales[known.value_or(0)]));
  }
  return builder.load(unit.table({dae::Type::real, {std::ssize(scales)}, scales}), offset);
}

bool is_scaled(const law::Variable& variable) {
  return variable.type == dae::Type::real && !variable.formats.empty();
}

}  // namespace

EmbeddedController::EmbeddedController(Unit& unit)
    : unit_(unit),
      loop_(unit.options.controller),
      written_(write_law(*loop_.isolated, unit.options.checked && !loop_.fixed)),
      needed_(loop_.isolated->watched.begin(), loop_.isolated->watched.end()) {
  unit.result.sites = written_.sites;
  std::ranges::for_each(written_.law.hosts, [&](const HostFunction& host) { unit.add_host(host); });
  for (const std::string& text : written_.strings) {
    unit.bits_of(dae::Value(text), 0);
  }

  place(loop_.fixed ? *loop_.fixed : written_.law);
  if (loop_.fixed && !loop_.clones.empty()) {
    place(written_.law);
  }
  ControllerPlace& result = unit.result.controller.emplace(ControllerPlace{laws_[0].law});
  result.buffers.resize(result.law.program.buffers.size());
  for (const auto& [own, copy] : laws_[0].copies.buffers) {
    result.buffers[kernel::index_of(own)] = copy;
  }
  result.float_drives = unit.field("float_drives", Type::boolean);
  result.tolerance = unit.field("tolerance", Type::f64);
  result.tap = unit.add_host({.function = {.name = "tap"}});
}

const WrittenLaw::Tie& EmbeddedController::tie_of(const law::Variable& variable) const {
  static const WrittenLaw::Tie none;
  const auto found = written_.ties.find(variable.name);
  return found != written_.ties.end() ? found->second : none;
}

bool EmbeddedController::is_needed(const std::optional<dae::Reference>& reference) const {
  return reference && needed_.contains(*reference);
}

void EmbeddedController::place(law::Law law) {
  law::watch_only(law, [&](const law::Variable& variable) {
    return loop_.watch_all || is_needed(tie_of(variable).shown) ||
           loop_.clones.contains(variable.name);
  });

  // An instance buffer that is no variable of the law is the plant's field of that name.
  law::Copies shared;
  for (std::size_t index = 0; index < law.program.buffers.size(); ++index) {
    const auto id = static_cast<BufferId>(index);
    for (const BufferId field :
         {unit_.fields.details, unit_.fields.terminated, unit_.fields.farewell}) {
      if (law.program[id].name == unit_.program[field].name &&
          law.program[id].storage == kernel::Storage::instance &&
          std::ranges::count(law.variables, id, &law::Variable::buffer) == 0) {
        shared.buffers[id] = field;
      }
    }
  }
  law::Copies copies = law::copy_into(unit_.program, law, std::move(shared));
  for (const auto& entry : copies.functions) {
    unit_.program.functions[kernel::index_of(entry.second)].entry = false;
  }
  laws_.push_back({std::move(law), std::move(copies)});
}

std::vector<analysis::Slice> EmbeddedController::inputs() const {
  std::vector<analysis::Slice> slices;
  for (const std::size_t position : written_.law.with_role(Role::input)) {
    slices.push_back(analysis::whole(unit_.model, *tie_of(written_.law.variables[position]).shown));
  }
  return slices;
}

/// As `law::encode` does.
void EmbeddedController::encode(Emitter& emitter, const Placed& placed,
                                const law::Variable& variable, BufferId from) {
  Builder& builder = emitter.builder;
  const BufferId to = placed.buffer_of(variable);
  for_each_offset(builder, 0, variable.size(), [&](Value offset) {
    Value value = builder.load(from, offset);
    if (!variable.formats.empty()) {
      value = builder.convert(value, Type::f64);
      if (is_scaled(variable)) {
        value = builder.compute(
            kernel::Op::round,
            {builder.multiply(value, scale_at(unit_, builder, variable, 1, offset))});
      }
      const double top = std::ldexp(1.0, variable.formats[0].word - 1);
      value = builder.min(builder.max(value, builder.f64(-top)), builder.f64(top - 1));
    }
    builder.store(to, offset, builder.convert(value, unit_.program[to].type));
  });
}

void EmbeddedController::decode(Builder& builder, const Placed& placed,
                                const law::Variable& variable, BufferId to) {
  for_each_offset(builder, 0, variable.size(), [&](Value offset) {
    const Value value =
        builder.convert(builder.load(placed.buffer_of(variable), offset), unit_.program[to].type);
    builder.store(to, offset,
                  is_scaled(variable)
                      ? builder.multiply(value, scale_at(unit_, builder, variable, -1, offset))
                      : value);
  });
}

void EmbeddedController::start(Emitter& emitter) {
  Builder& builder = emitter.builder;
  for (const Placed& placed : laws_) {
    for (const law::Variable& variable : placed.law.variables) {
      const BufferId own = placed.buffer_of(variable);
      const dae::Expr& source = tie_of(variable).source;
      if (!variable.values.empty()) {
        kernel::Buffer first{"first", unit_.program[own].type, variable.size(),
                             kernel::Storage::constant};
        for (std::int64_t element = 0; element < variable.size(); ++element) {
          first.data.push_back(
              law::encode(placed.law, variable, element, variable.values[element]));
        }
        copy(builder, own, unit_.program.add(std::move(first)), variable.size());
      } else if (source && unit_.program[own].storage == kernel::Storage::instance) {
        emitter.place = variable.span;
        const BufferId values = emitter.array(source.is_scalar() ? dae::array({source}) : source);
        encode(emitter, placed, variable, values);
      }
    }
  }
}

/// Runs `body` for the law that drives the plant.
void EmbeddedController::for_driver(Builder& builder,
                                    const std::function<void(const Placed&)>& body) {
  const Value float_drives = laws_.size() > 1 ? builder.load(unit_.result.controller->float_drives)
                                              : builder.boolean(false);
  builder.when(float_drives, [&] { body(laws_.back()); }, [&] { body(laws_.front()); });
}

void EmbeddedController::show_results(Builder& builder, const Placed& placed) {
  for (const law::Variable& variable : placed.law.variables) {
    const auto& shown = tie_of(variable).shown;
    if (is_needed(shown) && (variable.watched || variable.role == Role::output)) {
      decode(builder, placed, variable, unit_.buffer_of(*shown));
    }
  }
}

void EmbeddedController::show_next_states(Builder& builder, const Placed& placed) {
  for (const law::Variable& variable : placed.law.variables) {
    const auto& state = tie_of(variable).follows;
    if (!is_needed(state)) {
      continue;
    }
    Value ticks = builder.boolean(true);
    if (const auto& countdown = placed.law.rates[variable.rate].countdown) {
      ticks = builder.bit_not(
          builder.convert(builder.load(placed.copies.buffers.at(*countdown)), Type::boolean));
    }
    builder.when(ticks, [&] { decode(builder, placed, variable, unit_.buffer_of(*state)); });
  }
}

void EmbeddedController::compare(Emitter& emitter) {
  Builder& builder = emitter.builder;
  for (const law::Variable& fixed : laws_[0].law.variables) {
    const law::Variable* original = laws_[1].law.find(fixed.name);
    if (const auto clones = loop_.clones.find(fixed.name);
        clones != loop_.clones.end() && original != nullptr) {
      decode(builder, laws_[1], *original, unit_.buffer_of({clones->second.original}));
      decode(builder, laws_[0], fixed, unit_.buffer_of({clones->second.recovered}));
      law::Variable raw = fixed;
      raw.formats.clear();
      decode(builder, laws_[0], raw, unit_.buffer_of({clones->second.raw}));
      if (fixed.role == Role::output) {
        check_deviation(emitter, *tie_of(fixed).shown, clones->second);
      }
    }
  }
}

/// Nordström's criterion (2012): the difference is at most a share of |original| + nominal.
void EmbeddedController::check_deviation(Emitter& emitter, const dae::Reference& output,
                                         const ControllerLoop::Clones& clones) {
  Builder& builder = emitter.builder;
  const dae::Variable& variable = unit_.model[output.variable];
  const bool has_nominal = variable.nominal && variable.nominal.is_scalar();
  const Value nominal = has_nominal
                            ? emitter.scalar(dae::convert(variable.nominal, dae::Type::real))
                            : builder.f64(1);
  for_each_offset(builder, 0, dae::element_count(variable.shape), [&](Value offset) {
    const Value original = builder.load(unit_.buffer_of({clones.original}), offset);
    const Value recovered = builder.load(unit_.buffer_of({clones.recovered}), offset);
    const Value allowed =
        builder.multiply(builder.load(unit_.result.controller->tolerance),
                         builder.add(builder.abs(original), builder.abs(nominal)));
    emitter.require(
        builder.bit_not(builder.less(allowed, builder.abs(builder.subtract(recovered, original)))),
        {{"deviation", "{0} is {1} in fixed point, but {2} in f64", variable.span},
         Site::Subject::element,
         output},
        {offset, recovered, original});
  });
}

void EmbeddedController::tap(Builder& builder) {
  std::vector<BufferId> buffers{unit_.fields.time};
  for (const auto& entry : laws_[0].copies.buffers) {
    if (unit_.program[entry.second].storage == kernel::Storage::instance) {
      buffers.push_back(entry.second);
    }
  }
  builder.host_call(unit_.result.controller->tap, buffers);
}

/// A step that is not the last of its tick leaves the law's memory as it was.
void EmbeddedController::step(Emitter& emitter, bool is_last) {
  Builder& builder = emitter.builder;
  std::vector<std::pair<BufferId, BufferId>> saved;
  for (const Placed& placed : laws_) {
    for (const auto& entry : placed.copies.buffers) {
      const kernel::Buffer like = unit_.program[entry.second];
      if (!is_last && like.storage == kernel::Storage::instance) {
        saved.emplace_back(entry.second, builder.local("saved", like.type, like.size));
        copy(builder, saved.back().second, entry.second, like.size);
      }
    }
    for (const std::size_t position : placed.law.with_role(Role::input)) {
      const law::Variable& input = placed.law.variables[position];
      encode(emitter, placed, input, unit_.buffer_of(*tie_of(input).shown));
    }
    builder.call(placed.copies.functions.at(placed.law.step));
  }

  for_driver(builder, [&](const Placed& placed) { show_results(builder, placed); });
  for (const auto& [buffer, before] : saved) {
    copy(builder, buffer, before, unit_.program[buffer].size);
  }
  if (is_last && laws_.size() > 1) {
    compare(emitter);
  }
  if (is_last && loop_.tapped) {
    tap(builder);
  }
}

/// The blocks before which the law runs. That is once, unless an input follows at once from an
/// output that does not depend on it. The law then runs again when that input is there.
std::vector<std::size_t> EmbeddedController::step_positions(const std::vector<bool>& chosen) const {
  const analysis::Schedule& blocks = unit_.sorted.equations;
  std::vector<std::size_t> positions;
  for (std::size_t index = 0; index < blocks.size(); ++index) {
    const auto is_late = [&](std::size_t needed) {
      return !blocks[needed].rate && chosen[needed] && needed > positions.back();
    };
    if (blocks[index].rate &&
        (positions.empty() || std::ranges::any_of(blocks[index].needs, is_late))) {
      positions.push_back(index);
    }
  }
  return positions.empty() ? std::vector{blocks.size()} : positions;
}

void EmbeddedController::write_pass(
    Emitter& emitter, const std::vector<bool>& chosen,
    const std::function<void(const analysis::Block&)>& write_block) {
  const analysis::Controller& controller = *unit_.sorted.controller;
  const analysis::Schedule& blocks = unit_.sorted.equations;
  const Value ticking = emitter.scalar(
      dae::apply(dae::Op::sample, {dae::real(controller.start), dae::real(controller.period)},
                 controller.span));
  // The plant may read a continuous state before the law has run.
  emitter.when(ticking, [&] {
    for_driver(emitter.builder,
               [&](const Placed& placed) { show_next_states(emitter.builder, placed); });
  });

  const std::vector<std::size_t> positions = step_positions(chosen);
  for (std::size_t index = 0; index <= blocks.size(); ++index) {
    if (std::ranges::binary_search(positions, index)) {
      emitter.when(ticking, [&] { step(emitter, index == positions.back()); });
      emitter.forget();
    }
    if (index < blocks.size() && chosen[index] && !blocks[index].rate) {
      write_block(blocks[index]);
    }
  }
}

}  // namespace trimtab::lower
