#include "analysis/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "analysis/context.hpp"
#include "analysis/variability.hpp"

namespace trimtab::analysis {

namespace {

void list_loops(const dae::Model& model, const Schedule& schedule,
                std::vector<std::string>& lines) {
  for (const Block& block : schedule) {
    if (const auto* mixed = std::get_if<MixedLoop>(&block.kind)) {
      list_loops(model, mixed->continuous, lines);
    } else if (const auto* loop = std::get_if<AlgebraicLoop>(&block.kind)) {
      lines.push_back(
          fmt::format("{} loop of {}, solved for {}", loop->linear ? "linear" : "nonlinear",
                      counted(std::ssize(loop->inner) + std::ssize(loop->residuals), "equation"),
                      name_unknowns(model, *loop)));
    }
  }
}

std::string list_states(const SortedModel& sorted) {
  constexpr std::size_t longest = 12;
  std::string text;
  for (std::size_t position = 0; position < sorted.states.size(); ++position) {
    if (position == longest) {
      return text + ", ...";
    }
    text += (position > 0 ? ", " : "") + name_slice(sorted.model, sorted.states[position]);
  }
  return text;
}

/// The component of the model itself that a variable lies in, or one level further down inside
/// `outer`; or else the variable.
std::string part_of(const std::string& name, const std::string& outer) {
  const std::size_t from = !outer.empty() && name.starts_with(outer + ".") ? outer.size() + 1 : 0;
  return name.substr(0, name.find('.', from));
}

/// Names in the order in which they were first added.
class NameList {
public:
  void add(const std::string& name) {
    if (!name.starts_with(auxiliary_mark) && seen_.insert(name).second) {
      text_ += (text_.empty() ? "" : ", ") + name;
    }
  }
  [[nodiscard]] std::string text() const { return text_.empty() ? "none" : text_; }

private:
  std::set<std::string> seen_;
  std::string text_;
};

std::string list_variables(const dae::Model& model, const std::vector<dae::VariableId>& variables) {
  NameList names;
  std::ranges::for_each(variables,
                        [&](dae::VariableId variable) { names.add(model[variable].name); });
  return names.text();
}

std::string describe_rate(const dae::Model& model, const Controller& controller, int rate) {
  std::map<std::optional<dae::VariableId>, NameList> parts;
  for (std::size_t index = 0; index < controller.members.size(); ++index) {
    const auto& member = controller.members[index];
    const std::string& name = model.variables[index].name;
    if (member && member->rate == rate && model.variables[index].border == dae::Border::none) {
      // Inside a component of the model, its blocks are named; its own variables go under its name.
      const std::string top = part_of(name, "");
      const std::string inner = part_of(name, top);
      parts[member->drives].add(inner == name ? top : inner);
    }
  }

  std::string text = fmt::format("  every {} s:\n", controller.period_of(rate));
  for (const auto& [output, names] : parts) {
    text += fmt::format("    {}{}\n", output ? "upstream of " + model[*output].name + ": " : "",
                        names.text());
  }
  NameList states;
  for (const Slice& slice : controller.rates[rate].states) {
    states.add(name_slice(model, slice));
  }
  return controller.rates[rate].states.empty()
             ? text
             : text + "    discretised states: " + states.text() + "\n";
}

std::string describe_controller(const dae::Model& model, const Controller& controller) {
  std::pair<std::string, std::string> reasons{"the whole model", "its inputs"};
  if (controller.basis == Controller::Basis::peripherals) {
    reasons = {
        "all between the input and the output peripherals",
        "the peripherals, and all that reaches the outputs only through the inputs, or not at all"};
  } else if (controller.basis == Controller::Basis::instance) {
    reasons = {"the component " + controller.instance, "all outside it"};
  }

  std::string text = fmt::format("controller: {}\n  inputs: {}\n  outputs: {}\n", reasons.first,
                                 list_variables(model, controller.inputs),
                                 list_variables(model, controller.outputs));
  for (int rate = 0; rate < std::ssize(controller.rates); ++rate) {
    text += describe_rate(model, controller, rate);
  }
  std::set<std::string> shared;
  for (std::size_t index = 0; index < controller.members.size(); ++index) {
    if (controller.members[index] && model.variables[index].border == dae::Border::none) {
      shared.insert(part_of(model.variables[index].name, ""));
    }
  }
  NameList plant;
  for (std::size_t index = 0; index < controller.members.size(); ++index) {
    const dae::Variable& variable = model.variables[index];
    if (!controller.members[index] && !is_parameter(variable)) {
      const std::string top = part_of(variable.name, "");
      plant.add(shared.contains(top) ? part_of(variable.name, top) : top);
    }
  }
  return text + fmt::format("plant: {}\n  {}\n", reasons.second, plant.text());
}

}  // namespace

std::string summarise(const SortedModel& sorted) {
  std::int64_t variables = 0;
  std::int64_t parameters = 0;
  const std::int64_t states = count_elements(sorted.states);
  for (const dae::Variable& variable : sorted.model.variables) {
    if (!variable.name.starts_with(auxiliary_mark)) {
      (is_parameter(variable) ? parameters : variables) += dae::element_count(variable.shape);
    }
  }

  std::vector<std::string> lines;
  if (states > 0) {
    lines.push_back("states: " + list_states(sorted));
  }
  for (const AlgebraicLoop& projection : sorted.projections) {
    lines.push_back(fmt::format("{} on the states {}",
                                counted(std::ssize(projection.residuals), "constraint"),
                                name_unknowns(sorted.model, projection)));
  }
  list_loops(sorted.model, sorted.equations, lines);

  constexpr std::size_t most_lines = 20;
  std::string text =
      fmt::format("{}: {}, {}, {}\n", sorted.model.name, counted(variables, "variable"),
                  counted(parameters, "parameter"), counted(states, "state"));
  for (std::size_t line = 0; line < std::min(lines.size(), most_lines); ++line) {
    text += "  " + lines[line] + "\n";
  }
  if (lines.size() > most_lines) {
    text += fmt::format("  and {} more; --dump sorted shows all\n", lines.size() - most_lines);
  }
  return sorted.controller ? text + describe_controller(sorted.model, *sorted.controller) : text;
}

}  // namespace trimtab::analysis
