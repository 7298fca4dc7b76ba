#include "analysis/summary.hpp"

#include <fmt/core.h>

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

}  // namespace

std::string summarise(const SortedModel& sorted) {
  std::int64_t variables = 0;
  std::int64_t parameters = 0;
  std::int64_t states = 0;
  for (const dae::Variable& variable : sorted.model.variables) {
    if (!variable.name.starts_with(auxiliary_mark)) {
      (is_parameter(variable) ? parameters : variables) += dae::element_count(variable.shape);
    }
  }
  for (const Slice& slice : sorted.states) {
    states += slice.count;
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
  return text;
}

}  // namespace trimtab::analysis
