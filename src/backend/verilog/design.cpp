#include "backend/verilog/design.hpp"

#include <fmt/core.h>

#include "backend/verilog/restructure.hpp"
#include "backend/verilog/schedule.hpp"
#include "backend/verilog/translate.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::verilog {
namespace {

using kernel::FunctionId;

/// A shorter function is written out at each call.
constexpr std::size_t least_module_weight = 12;
/// A function with a longer loop is no elementary one, and too large to unroll.
constexpr std::int64_t most_module_iterations = 128;
/// In nanoseconds: no path is too long.
constexpr double endless_budget = 1e9;

/// What decides whether a function can be a module, of it and of all that it calls.
struct Traits {
  /// It touches nothing outside itself, and always takes the same time.
  bool is_plain = true;
  bool loops = false;
  std::size_t weight = 0;
};

bool is_short_and_counted(const kernel::Function& function, const kernel::Loop& loop) {
  std::map<kernel::Value, std::int64_t> constants;
  kernel::walk(function.body, [&](const kernel::Statement& statement) {
    if (const auto* constant = kernel::as<kernel::Constant>(statement)) {
      constants[constant->result] = static_cast<std::int64_t>(constant->bits);
    }
  });
  return constants.contains(loop.begin) && constants.contains(loop.end) &&
         Wide{constants[loop.end]} - constants[loop.begin] <= most_module_iterations;
}

void find_traits(const kernel::Program& program, FunctionId id, Traits& traits) {
  const kernel::Function& function = program[id];
  traits.weight += kernel::weight_of(function.body);
  kernel::walk(function.body, [&](const kernel::Statement& statement) {
    traits.is_plain &= !kernel::is<kernel::Trap, kernel::Break, kernel::Return>(statement);
    kernel::for_each_buffer(statement, [&](kernel::BufferId buffer) {
      traits.is_plain &= program[buffer].storage != kernel::Storage::instance;
    });
    if (const auto* loop = kernel::as<kernel::Loop>(statement)) {
      traits.loops = true;
      traits.is_plain &= is_short_and_counted(function, *loop);
    } else if (const auto* call = kernel::as<kernel::Call>(statement)) {
      find_traits(program, call->function, traits);
    }
  });
}

class Designer {
public:
  Designer(const law::Law& law, const Options& options)
      : law_(law),
        options_(options),
        prepared_(prepare(law, options)),
        storage_(law, prepared_.program, options, design_),
        wiring_(design_.top, design_),
        contents_(prepared_.program, storage_, wiring_, true) {}

  Design run() && {
    Circuit& top = design_.top;
    top.timing = options_.is_single_cycle() ? Timing::combinational : Timing::stepped;
    top.budget = budget_of(options_);
    storage_.map_addresses();

    Project project{law_, prepared_, storage_, design_};
    project.call_module = [&](Wiring& wiring, FunctionId id, const std::vector<NodeId>& arguments) {
      return call_module(wiring, id, arguments);
    };
    NodeId completed = wiring_.constant(0);
    for (int lane = 0; lane < options_.lanes(); ++lane) {
      add_inputs(lane);
      translate(project, wiring_, contents_,
                options_.is_single_cycle() ? all_unrolled : most_side_by_side, law_.step);
      wiring_.note.reset();
      add_outputs(lane);
      completed = wiring_.add(completed, succeeded());
    }
    add_reports(completed);
    commit();

    wiring_.finish();
    restructure(top, design_, options_);
    schedule(top, design_, options_);
    return std::move(design_);
  }

private:
  NodeId succeeded() { return wiring_.negation(contents_.get(Contents::failed)); }

  /// Each element of the variables with this role that has a port.
  template <class Visit>
  void for_each_pin(law::Role role, int lane, Visit visit) {
    for (const std::size_t position : law_.with_role(role)) {
      const law::Variable& variable = law_.variables[position];
      const std::int64_t count = storage_.is_memory(variable.buffer) ? 0 : variable.size();
      for (std::int64_t offset = 0; offset < count; ++offset) {
        const std::string suffix = options_.lanes() > 1 ? fmt::format(" step{}", lane + 1) : "";
        Pin pin{role == law::Role::input ? Pin::Kind::input : Pin::Kind::output,
                law::element_name(variable, offset) + suffix, storage_.word_of(variable.buffer),
                Element{position, offset}, lane};
        pin.source = visit(pin, Contents::Slot{variable.buffer, offset});
        design_.pins.push_back(std::move(pin));
      }
    }
  }

  void add_inputs(int lane) {
    for_each_pin(law::Role::input, lane, [&](const Pin& pin, Contents::Slot slot) {
      contents_.set(slot, wiring_.input(pin.name, pin.range));
      return design_.top.inputs.size() - 1;
    });
  }

  void add_outputs(int lane) {
    for_each_pin(law::Role::output, lane, [&](const Pin& pin, Contents::Slot slot) {
      const std::size_t own = storage_.register_of(*slot.buffer, slot.offset);
      if (lane + 1 == options_.lanes()) {
        return own;
      }
      const Register& last = design_.registers[own];
      return add_register({pin.name, last.range, last.initial}, contents_.get(slot), succeeded());
    });
  }

  void add_reports(NodeId completed) {
    const auto report = [&](Pin::Kind kind, const char* name, NodeId value, Interval range) {
      const std::size_t source = add_register({name, range}, value, wiring_.constant(1));
      design_.pins.push_back({.kind = kind, .name = name, .range = range, .source = source});
    };
    report(Pin::Kind::saturated, "saturated", contents_.get(Contents::saturated), boolean_range);
    if (wiring_.range(contents_.get(Contents::failed)).is(0)) {
      return;
    }
    report(Pin::Kind::fault, "fault", contents_.get(Contents::fault), {0, std::ssize(law_.faults)});
    if (options_.lanes() > 1) {
      report(Pin::Kind::completed, "completed", completed, {0, options_.lanes()});
    }
  }

  std::size_t add_register(Register added, NodeId value, NodeId condition) {
    added.sink = design_.top.sinks.size();
    design_.top.sinks.push_back({value, condition, added.range.bits()});
    design_.registers.push_back(std::move(added));
    return design_.registers.size() - 1;
  }

  /// A step that fails leaves the registers as they were.
  void commit() {
    for (const auto& [element, position] : storage_.registers()) {
      Register& held = design_.registers[position];
      held.state = wiring_.state(position);
      const NodeId value = contents_.get({element.first, element.second});
      if (value == held.state) {
        continue;
      }
      const law::Variable* variable = storage_.variable_of(element.first);
      const bool is_seen =
          held.address || (variable != nullptr && variable->role == law::Role::output);
      held.sink = design_.top.sinks.size();
      design_.top.sinks.push_back(
          {value, succeeded(), held.range.bits(), is_seen ? std::nullopt : held.state});
    }
  }

  const Traits& traits_of(FunctionId id) {
    const auto [found, is_new] = traits_.try_emplace(id);
    if (is_new) {
      find_traits(prepared_.program, id, found->second);
    }
    return found->second;
  }

  /// All calls share one module, which is made anew whenever an argument needs more room.
  std::optional<NodeId> call_module(Wiring& wiring, FunctionId id,
                                    const std::vector<NodeId>& arguments) {
    const kernel::Function& function = prepared_.program[id];
    const Traits& traits = traits_of(id);
    const auto is_constant = [&](NodeId argument) { return wiring.range(argument).is_single(); };
    if (!traits.is_plain || !function.buffers.empty() || function.results.size() != 1 ||
        (traits.weight < least_module_weight && !traits.loops) ||
        std::ranges::all_of(arguments, is_constant)) {
      return std::nullopt;
    }

    const auto [found, is_new] = modules_.try_emplace(id, Module{design_.functions.size()});
    Module& module = found->second;
    bool grows = is_new;
    for (std::size_t position = 0; position < arguments.size(); ++position) {
      const Interval range = wiring.range(arguments[position]);
      Interval& known = is_new ? module.ranges.emplace_back(range) : module.ranges[position];
      grows |= !known.contains(range);
      known = known.join(range);
    }
    design_.functions.resize(modules_.size());
    Circuit& circuit = design_.functions[module.position];
    if (grows) {
      circuit = function_circuit(id, module.ranges);
    }
    return wiring.call(module.position, arguments, circuit[circuit.sinks.front().value].range);
  }

  [[nodiscard]] Circuit empty_function(FunctionId id, bool loops) const {
    Circuit circuit{prepared_.program[id].name, Timing::combinational, budget_of(options_)};
    if (options_.is_single_cycle()) {
      return circuit;
    }

    const Cordic usual =
        options_.schedule == Schedule::shared ? Cordic::iterative : Cordic::pipelined;
    const Cordic style = loops ? options_.cordic.value_or(usual) : usual;
    circuit.timing = style == Cordic::iterative ? Timing::stepped : Timing::streamed;
    circuit.budget = style == Cordic::unrolled ? endless_budget : circuit.budget;
    return circuit;
  }

  Circuit function_circuit(FunctionId id, const std::vector<Interval>& ranges) {
    Circuit circuit = empty_function(id, traits_of(id).loops);
    Wiring wiring(circuit, design_);
    Contents contents(prepared_.program, storage_, wiring, false);
    std::vector<NodeId> arguments;
    for (const Interval range : ranges) {
      const std::string number = ranges.size() > 1 ? fmt::format(" {}", arguments.size() + 1) : "";
      arguments.push_back(wiring.input("argument" + number, range));
    }

    const std::int64_t most_unrolled = circuit.timing == Timing::stepped ? 1 : all_unrolled;
    const NodeId result = translate({law_, prepared_, storage_, design_}, wiring, contents,
                                    most_unrolled, id, arguments)[0];
    circuit.sinks.push_back({result, wiring.constant(1), wiring.range(result).bits()});
    wiring.finish();
    restructure(circuit, design_, options_);
    schedule(circuit, design_, options_);

    // A shared module with no register between its ports could close a loop of logic.
    if (circuit.timing != Timing::combinational && cycles_of(circuit) == 1) {
      circuit.blocks.front().length = 2;
      circuit.blocks.front().handover = 1;
    }
    return circuit;
  }

  struct Module {
    std::size_t position = 0;
    std::vector<Interval> ranges;
  };

  const law::Law& law_;
  const Options& options_;
  Prepared prepared_;
  Design design_;
  Storage storage_;
  Wiring wiring_;
  Contents contents_;
  std::map<FunctionId, Traits> traits_;
  std::map<FunctionId, Module> modules_;
};

}  // namespace

Design design_of(const law::Law& law, const Options& options) {
  return Designer(law, options).run();
}

}  // namespace trimtab::verilog
