#include "hil/scenario/tuning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/parameters.hpp"
#include "analysis/variability.hpp"
#include "dae/build.hpp"
#include "externals/library.hpp"
#include "hil/equations.hpp"
#include "lower/controller/expressions.hpp"
#include "lower/controller/isolate.hpp"

namespace trimtab::hil {

namespace {

using Ids = std::set<dae::VariableId>;

[[noreturn]] void refuse(const Signal& target, const std::string& reason, std::string help = {}) {
  base::fail("scenario", fmt::format("{} cannot be set during a run: {}", target.name, reason), {},
             std::move(help));
}

void add_references(const dae::Expr& expr, Ids& ids) {
  dae::walk(expr, [&](const dae::Expr& node) {
    if (const auto* reference = node.as<dae::Reference>()) {
      ids.insert(reference->variable);
    }
    return true;
  });
}

dae::Scalar scalar_of(dae::Type type, double value) {
  if (type == dae::Type::real) {
    return value;
  }
  return type == dae::Type::boolean ? dae::Scalar(value != 0) : static_cast<std::int64_t>(value);
}

double number_at(const dae::Value& value, std::int64_t offset) {
  return value.type() == dae::Type::boolean ? static_cast<double>(value.boolean(offset))
                                            : value.real(offset);
}

dae::Value value_of(analysis::Parameters& parameters, const dae::Model& model, dae::VariableId id,
                    const Signal& target) {
  const auto value = parameters.evaluate(analysis::expression_of(model, dae::Reference{id}));
  if (!value) {
    refuse(target, model[id].name + " would have no value");
  }
  return value->converted(model[id].type);
}

}  // namespace

Tuner::Tuner(const Rig& rig)
    : compiled_(*rig.model),
      sorted_(rig.model->sorted),
      model_(sorted_.model),
      externals_(externals::make_library({})) {
  const auto find_clocks = [&](const dae::Expr& root) {
    dae::walk(root, [&](const dae::Expr& node) {
      if (node.is(dae::Op::sample)) {
        add_references(node, of_clocks_);
      }
      return true;
    });
  };
  for (const dae::Equation& equation : model_.equations) {
    for_each_expression(equation, find_clocks);
  }
  for (const dae::Algorithm& algorithm : model_.algorithms) {
    dae::for_each_expression(algorithm.body, find_clocks);
  }
}

std::vector<Change> Tuner::set(const Signal& target, double value) {
  if (analysis::is_parameter(model_[target.element.reference.variable])) {
    return set_parameter(target, value);
  }
  return {set_state(target, value)};
}

Change Tuner::set_state(const Signal& target, double value) const {
  Signal state = target;
  if (const auto alias = sorted_.aliases.find(target.element); alias != sorted_.aliases.end()) {
    state.element = alias->second.element;
    state.sign *= alias->second.sign;
  }

  const analysis::Element& element = state.element;
  if (state.sign == 0 || std::ranges::none_of(sorted_.states, [&](const analysis::Slice& slice) {
        return slice.reference == element.reference && slice.first <= element.offset &&
               element.offset < slice.end();
      })) {
    refuse(target, "it is no parameter, input or state of the plant",
           "`trimtab check --dump sorted` shows the states");
  }
  return {state, value};
}

void Tuner::require_tunable(dae::VariableId id, const Signal& target) const {
  const dae::Variable& variable = model_[id];
  const std::string subject = id == target.element.reference.variable ? "it" : variable.name;
  const std::string help = "--set gives it a value for the whole run";
  if (variable.variability == dae::Variability::constant) {
    refuse(target, subject + " is a constant");
  }
  if (variable.structural || variable.type == dae::Type::object) {
    refuse(target, "the model's structure rests on " + subject, help);
  }
  if (of_clocks_.contains(id)) {
    refuse(target, "a sample's times rest on " + subject, help);
  }
}

/// A controller may instead have the value in its code, or in a value that it works out beforehand.
const law::Variable* Tuner::copy_of(dae::VariableId id, const Signal& target) const {
  if (std::ranges::none_of(sorted_.equations, [&](const analysis::Block& block) {
        return block.rate &&
               std::ranges::count(lower::references_read(block), dae::Reference{id}) > 0;
      })) {
    return nullptr;
  }

  Ids worked_out;
  for (const auto& entry : compiled_.lowering.controller.isolated->sources) {
    add_references(entry.second, worked_out);
  }
  const law::Law& law = compiled_.lowered.controller->law;
  const law::Variable* copy = law.find(model_[id].name);
  if (copy == nullptr || worked_out.contains(id) || law::is_fixed(law.numeric)) {
    refuse(target,
           fmt::format("the model's own controller takes {} only at the start", model_[id].name),
           "--set gives it a value for the whole run");
  }
  return copy;
}

std::vector<Change> Tuner::set_parameter(const Signal& target, double value) {
  const dae::VariableId id = target.element.reference.variable;
  dae::Model old_model = model_;
  analysis::Parameters before(old_model, *externals_);
  if (before.is_free(id)) {
    refuse(target, "initialisation computes it");
  }

  dae::Value whole = value_of(before, old_model, id, target);
  whole.set(target.element.offset, scalar_of(target.type, value));
  model_.variables[dae::index_of(id)].binding = dae::literal(whole);
  analysis::Parameters after(model_, *externals_);

  std::vector<Change> changes;
  Ids changed;
  for (const dae::VariableId other : after.bound()) {
    Ids sources;
    add_references(model_[other].binding, sources);
    if (other != id &&
        std::ranges::none_of(sources, [&](auto own) { return changed.contains(own); })) {
      continue;
    }
    const dae::Value now = value_of(after, model_, other, target);
    if (now == value_of(before, old_model, other, target)) {
      continue;
    }

    require_tunable(other, target);
    changed.insert(other);
    const law::Variable* copy = copy_of(other, target);
    for (std::int64_t offset = 0; now.type() < dae::Type::string && offset < now.size(); ++offset) {
      changes.push_back(
          {{.element = {{other}, offset}, .type = now.type()}, number_at(now, offset), copy});
      if (!std::isfinite(changes.back().value)) {
        refuse(target, model_[other].name + " would not be finite");
      }
    }
  }
  return changes;
}

}  // namespace trimtab::hil
