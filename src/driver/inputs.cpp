#include "driver/inputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/elements.hpp"
#include "analysis/variability.hpp"
#include "dae/build.hpp"

namespace trimtab::driver {

namespace {

bool is_input(const dae::Variable& variable) {
  return variable.causality == dae::Causality::input && !analysis::is_parameter(variable) &&
         dae::element_count(variable.shape) > 0;
}

void check_cells(const dae::Variable& variable, const data::Signals& signals, std::size_t column) {
  if (variable.type == dae::Type::real) {
    return;
  }
  double low = -0x1p53;
  double high = 0x1p53;
  std::string wanted = "a whole number";
  if (variable.type == dae::Type::boolean) {
    std::tie(low, high, wanted) = std::tuple(0, 1, "0, 1, false or true");
  } else if (!variable.literals.empty()) {
    std::tie(low, high) = std::pair(1, variable.literals.size());
    wanted += fmt::format(" from 1 to {}", high);
  }

  for (std::size_t row = 0; row < signals.times().size(); ++row) {
    const double value = signals.cell(row, column);
    if (value != std::floor(value) || value < low || value > high) {
      base::fail("input-value", fmt::format("{} needs {}, not {}", variable.name, wanted, value),
                 signals.cell_span(row, column));
    }
  }
}

/// Empty if the file has no column for a variable that has a default.
std::vector<std::size_t> columns_for(const dae::Model& model, dae::VariableId id,
                                     const data::Signals& signals, bool sets_others) {
  const dae::Variable& variable = model[id];
  std::vector<std::size_t> columns;
  std::string missing;
  for (std::int64_t offset = 0; offset < dae::element_count(variable.shape); ++offset) {
    const std::string name = analysis::name_of(model, {{id}, offset});
    if (const auto column = signals.find(name); column && variable.type < dae::Type::string) {
      check_cells(variable, signals, *column);
      columns.push_back(*column);
    } else if (missing.empty()) {
      missing = name;
    }
  }
  if (missing.empty() || (columns.empty() && (variable.binding || sets_others))) {
    return columns;
  }

  base::Diagnostic diagnostic{
      "missing-input", fmt::format("the input file has no column {}", missing), variable.span};
  if (const auto closest = signals.find(base::closest_name(missing, signals.names()))) {
    diagnostic.notes.push_back({"this one has a similar name", signals.name_span(*closest)});
  }
  throw base::Error(std::move(diagnostic));
}

/// The specification's fallback for a start value. Null where that is zero anyway.
dae::Expr nearest_to_zero(const dae::Variable& variable) {
  if (!variable.min && !variable.max) {
    return {};
  }
  const dae::Expr whole = dae::reference({}, variable.type, variable.shape);
  return dae::tabulate(dae::sizes_of(whole), [&](const std::vector<dae::Expr>& subscripts) {
    const auto held = [&](dae::Op op, const dae::Expr& value, const dae::Expr& limit) {
      return limit ? dae::apply(
                         op, {value, limit.is_scalar() ? limit : dae::element(limit, subscripts)})
                   : value;
    };
    return held(dae::Op::min, held(dae::Op::max, dae::zero(variable.type), variable.min),
                variable.max);
  });
}

void warn_of_unused(const Inputs& inputs, base::Diagnostics& diagnostics) {
  const std::vector<std::string>& names = inputs.signals->names();
  std::vector<bool> used(names.size(), false);
  for (const Inputs::Supply& supply : inputs.supplies) {
    std::ranges::for_each(supply.columns, [&](std::size_t column) { used[column] = true; });
  }

  const auto unused = std::count(used.begin(), used.end(), false);
  const auto first =
      static_cast<std::size_t>(std::find(used.begin(), used.end(), false) - used.begin());
  if (unused > 0) {
    diagnostics.warning(
        "unused-column",
        fmt::format("the model has no input {}{}", names[first],
                    unused > 1 ? fmt::format(", nor any for {} more columns", unused - 1) : ""),
        inputs.signals->name_span(first));
  }
}

}  // namespace

Inputs connect_inputs(dae::Model& model, std::optional<data::Signals> signals,
                      base::Diagnostics& diagnostics, bool sets_others) {
  Inputs inputs{std::move(signals)};
  for (std::size_t index = 0; index < model.variables.size(); ++index) {
    const auto id = static_cast<dae::VariableId>(index);
    dae::Variable& variable = model.variables[index];
    if (!is_input(variable)) {
      continue;
    }

    auto columns = inputs.signals ? columns_for(model, id, *inputs.signals, sets_others)
                                  : std::vector<std::size_t>{};
    if (!columns.empty()) {
      inputs.supplies.push_back({id, std::move(columns), analysis::is_continuous(variable)});
    } else if (variable.binding) {
      const dae::Expr target = analysis::expression_of(model, dae::Reference{id}, variable.span);
      model.equations.push_back(
          {dae::Equality{target, dae::convert(std::exchange(variable.binding, {}), variable.type)},
           variable.span});
      variable.causality = dae::Causality::internal;
    } else if (!variable.start && variable.type < dae::Type::boolean) {
      variable.start = nearest_to_zero(variable);
    }
  }
  if (inputs.signals) {
    warn_of_unused(inputs, diagnostics);
  }
  return inputs;
}

void warn_of_gaps(const dae::Model& model, const Inputs& inputs, const Timing& timing,
                  base::Diagnostics& diagnostics) {
  if (!inputs.signals) {
    for (const dae::Variable& variable : model.variables) {
      if (is_input(variable)) {
        diagnostics.warning("missing-input",
                            fmt::format("the input {} keeps its start value", variable.name),
                            variable.span, "give it a column in an --input file");
      }
    }
    return;
  }

  const std::vector<double>& times = inputs.signals->times();
  const double slack = timing.interval;
  if (times.size() > 1 && !inputs.supplies.empty() &&
      (times.front() > timing.start + slack || times.back() < timing.stop - slack)) {
    diagnostics.warning("input-range",
                        fmt::format("the input file covers the times from {} to {}; outside them, "
                                    "its first and last values are held",
                                    times.front(), times.back()),
                        inputs.signals->name_span(0));
  }
}

}  // namespace trimtab::driver
