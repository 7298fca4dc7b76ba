#include "analysis/controller.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "analysis/procedures.hpp"
#include "analysis/rates.hpp"
#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"

namespace trimtab::analysis {

using dae::Border;

namespace {

bool lies_in(const std::string& name, const std::string& instance) {
  return name.starts_with(instance) &&
         (name.size() == instance.size() || name[instance.size()] == '.' ||
          name[instance.size()] == '[');
}

bool has_outputs_to_plant(const dae::Model& model) {
  return std::ranges::any_of(model.variables, [](const dae::Variable& variable) {
    return variable.border == Border::out_of_controller;
  });
}

class Slicer {
public:
  Slicer(const dae::Model& model, const Flow& flow, std::size_t count)
      : model_(model), flow_(flow) {
    controller_.members.resize(count);
  }

  /// Everything upstream of the output peripherals, as far back as the input peripherals.
  Controller between_peripherals() {
    controller_.basis = Controller::Basis::peripherals;
    std::vector<int> queue;
    for (int variable = 0; variable < size(); ++variable) {
      if (model_.variables[variable].border == Border::out_of_controller) {
        controller_.members[variable] = {.drives = static_cast<dae::VariableId>(variable)};
        queue.push_back(variable);
      }
    }

    std::vector<int> reader(size(), unmatched);
    for (std::size_t next = 0; next < queue.size(); ++next) {
      for (const int source : flow_.sources[queue[next]]) {
        if (!controller_.members[source] && !is_outside(source)) {
          controller_.members[source] = controller_.members[queue[next]];
          reader[source] = queue[next];
          refuse_plant(source, reader);
          queue.push_back(source);
        }
      }
    }
    return finish();
  }

  Controller instance(const std::string& name) {
    controller_.basis = Controller::Basis::instance;
    controller_.instance = name;
    for (int variable = 0; variable < size(); ++variable) {
      const dae::Variable& own = model_.variables[variable];
      const bool auxiliary = own.name.starts_with(auxiliary_mark);
      if (!is_parameter(own) && own.causality != dae::Causality::input &&
          lies_in(auxiliary ? flow_.components[variable] : own.name, name) &&
          (auxiliary || own.name != name)) {
        refuse_physical(own);
        controller_.members[variable].emplace();
      }
    }
    if (std::ranges::none_of(controller_.members,
                             [](const auto& member) { return member.has_value(); })) {
      fail_unknown(name);
    }
    return finish();
  }

  Controller whole_model() {
    controller_.basis = Controller::Basis::whole_model;
    for (int variable = 0; variable < size(); ++variable) {
      const dae::Variable& own = model_.variables[variable];
      if (!is_parameter(own) && own.causality != dae::Causality::input) {
        refuse_physical(own);
        controller_.members[variable].emplace();
      }
    }
    return finish();
  }

private:
  [[nodiscard]] int size() const { return static_cast<int>(controller_.members.size()); }

  [[nodiscard]] bool is_outside(int variable) const {
    const dae::Variable& own = model_.variables[variable];
    return own.border == Border::into_controller || own.causality == dae::Causality::input;
  }

  /// A physical connector is of the plant, and so is a state that the controller's outputs move.
  void refuse_plant(int variable, const std::vector<int>& reader) const {
    const dae::Variable& own = model_.variables[variable];
    if (own.role == dae::Role::none && own.border != Border::out_of_controller &&
        std::ranges::none_of(flow_.sources[variable], [&](int source) {
          return model_.variables[source].border == Border::out_of_controller &&
                 lies_in(model_.variables[source].name, flow_.components[variable]) &&
                 !flow_.components[variable].empty();
        })) {
      return;
    }

    std::string path;
    std::string last;
    for (int step = variable; step != unmatched; step = reader[step]) {
      const std::string& name = model_.variables[step].name;
      if (const std::string part = name.substr(0, name.rfind('.'));
          part != last && !name.starts_with(auxiliary_mark)) {
        path += (path.empty() ? "" : " -> ") + name;
        last = part;
      }
    }
    throw base::Error(
        {"controller-border",
         fmt::format("the controller reads the plant's {} through no input peripheral", own.name),
         own.outermost.known() ? own.outermost : own.span,
         {{"the signal goes " + path}},
         "put an input peripheral into its way, or name the controller with --controller"});
  }

  static void refuse_physical(const dae::Variable& variable) {
    if (variable.role != dae::Role::none) {
      base::fail("controller-border",
                 fmt::format("{} is part of a physical connector, which a controller cannot have",
                             variable.name),
                 variable.span, "name a block with inputs and outputs with --controller");
    }
  }

  [[noreturn]] void fail_unknown(const std::string& name) const {
    std::set<std::string> known(flow_.components.begin(), flow_.components.end());
    const std::string closest = base::closest_name(name, {known.begin(), known.end()});
    throw base::Error({"unknown-name",
                       fmt::format("there is no component {} to be the controller", name),
                       {},
                       {},
                       closest.empty() ? "" : fmt::format("did you mean {}?", closest)},
                      base::Fault::usage);
  }

  Controller finish() {
    for (int variable = 0; variable < size(); ++variable) {
      const auto is_member = [&](int other) {
        return other < size() && controller_.members[other];
      };
      const auto id = static_cast<dae::VariableId>(variable);
      const auto& readers = flow_.readers[variable];
      const dae::Variable& own = model_.variables[variable];
      if (!is_member(variable) && std::ranges::any_of(readers, is_member)) {
        controller_.inputs.push_back(id);
      }
      const bool is_read_outside =
          controller_.basis == Controller::Basis::peripherals
              ? own.border == Border::out_of_controller
              : own.causality == dae::Causality::output || !std::ranges::all_of(readers, is_member);
      if (is_member(variable) && is_read_outside) {
        controller_.outputs.push_back(id);
      }
    }
    return std::move(controller_);
  }

  const dae::Model& model_;
  const Flow& flow_;
  Controller controller_;
};

/// A topological order that stays with one rate, or the plant, for as long as it can.
std::vector<std::size_t> clustered_order(const Schedule& blocks) {
  std::vector<std::size_t> missing;
  std::vector<std::vector<std::size_t>> readers(blocks.size());
  std::map<std::optional<int>, std::set<std::size_t>> ready;
  for (std::size_t index = 0; index < blocks.size(); ++index) {
    missing.push_back(blocks[index].needs.size());
    std::ranges::for_each(blocks[index].needs,
                          [&](std::size_t needed) { readers[needed].push_back(index); });
    if (missing.back() == 0) {
      ready[blocks[index].rate].insert(index);
    }
  }

  std::vector<std::size_t> order;
  while (order.size() < blocks.size()) {
    auto& group = std::ranges::find_if(ready, [](const auto& entry) {
                    return !entry.second.empty();
                  })->second;
    while (!group.empty()) {
      order.push_back(group.extract(group.begin()).value());
      for (const std::size_t reader : readers[order.back()]) {
        if (--missing[reader] == 0) {
          ready[blocks[reader].rate].insert(reader);
        }
      }
    }
  }
  return order;
}

/// An assertion is the controller's if it stands in it, or is about its signals alone. It then runs
/// at the fastest rate of what it reads.
void adopt_assertions(const Controller& controller, Schedule& blocks) {
  for (Block& block : blocks) {
    const auto* procedure = std::get_if<Procedure>(&block.kind);
    const auto is_controllers = [&](std::size_t needed) { return blocks[needed].rate.has_value(); };
    if (procedure == nullptr || !block.defines.empty() ||
        !std::ranges::all_of(block.needs, is_controllers)) {
      continue;
    }
    const bool is_about_it = block.stateless && !block.varies && !block.needs.empty();
    const bool stands_in_it = controller.basis == Controller::Basis::whole_model ||
                              (controller.basis == Controller::Basis::instance &&
                               lies_in(procedure->algorithm.component, controller.instance));
    if (is_about_it || stands_in_it) {
      const auto rate_of = [&](std::size_t needed) { return blocks[needed].rate; };
      block.rate = is_about_it ? rate_of(std::ranges::min(block.needs, {}, rate_of)) : 0;
      block.discrete = true;
      block.varies = false;
      block.triggers = false;
    }
  }
}

void cluster(Schedule& blocks) {
  const std::vector<std::size_t> order = clustered_order(blocks);
  std::vector<std::size_t> position(order.size());
  Schedule clustered;
  for (const std::size_t index : order) {
    position[index] = clustered.size();
    clustered.push_back(std::move(blocks[index]));
    std::ranges::for_each(clustered.back().needs,
                          [&](std::size_t& needed) { needed = position[needed]; });
  }
  blocks = std::move(clustered);
}

}  // namespace

void find_controller(Context& context, const System& system, std::size_t variable_count,
                     const ControllerRequest& request) {
  const bool has_peripherals = has_outputs_to_plant(context.model);
  if (request.instance.empty() && !has_peripherals && !request.required) {
    return;
  }

  const Flow flow = trace_flow(context, in_phase(context, system, false), variable_count);
  Slicer slicer(context.model, flow, variable_count);
  Controller controller;
  if (!request.instance.empty()) {
    controller = slicer.instance(request.instance);
  } else {
    controller = has_peripherals ? slicer.between_peripherals() : slicer.whole_model();
  }

  assign_rates(context, flow, request, controller);
  if (controller.rates.empty() && request.instance.empty() && !request.required) {
    return;
  }
  if (controller.rates.empty()) {
    throw base::Error({"sample-period",
                       "the controller has no sample period of its own",
                       context.model.span,
                       {},
                       "give it one with --step"},
                      base::Fault::usage);
  }
  context.sorted.controller = std::move(controller);
}

void schedule_controller(SortedModel& sorted) {
  Controller& controller = *sorted.controller;
  for (const AlgebraicLoop& projection : sorted.projections) {
    if (controller.contains(projection.unknowns.front().as<dae::Reference>()->variable)) {
      base::fail("unsupported", "a controller's states cannot be tied by a nonlinear constraint",
                 projection.span);
    }
  }
  std::erase_if(sorted.states, [&](const Slice& states) {
    const auto rate = controller.rate_of(states.reference.variable);
    if (rate) {
      controller.rates[*rate].states.push_back(states);
    }
    return rate.has_value();
  });
  adopt_assertions(controller, sorted.equations);
  cluster(sorted.equations);
}

}  // namespace trimtab::analysis
