#include "lower/controller/describe.hpp"

#include <fmt/core.h>
#include <algorithm>

#include "analysis/context.hpp"
#include "analysis/variability.hpp"
#include "kernel/traverse.hpp"
#include "law/copy.hpp"
#include "lower/controller/expressions.hpp"

namespace trimtab::lower {

using dae::Reference;
using law::Role;

namespace {

/// FNV-1a.
std::uint64_t hash_of(const std::string& text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char character : text) {
    hash = (hash ^ static_cast<unsigned char>(character)) * 0x100000001b3;
  }
  return hash;
}

class Describer {
public:
  Describer(const Isolated& isolated, Unit& unit, law::Law law)
      : isolated_(isolated),
        controller_(isolated.controller()),
        unit_(unit),
        result_{std::move(law)} {}

  WrittenLaw run() {
    survey_code();
    survey_steps();
    for (const Reference& reference : references()) {
      add_variable(reference);
    }
    add_other_fields();

    law::Law& law = result_.law;
    law.name = unit_.model.name;
    law.description = unit_.model.description;
    law.span = unit_.model.span;
    law.numeric = unit_.real == kernel::Type::f32 ? law::Numeric::f32 : law::Numeric::f64;
    law.start = isolated_.first_time;
    law.period = controller_.period;
    law.elementary = unit_.math.elementary();
    law.hosts = unit_.result.hosts;
    std::ranges::transform(unit_.result.sites, std::back_inserter(law.faults), &Site::diagnostic);
    law.program = std::move(unit_.program);
    result_.sites = std::move(unit_.result.sites);
    result_.strings = std::move(unit_.result.strings);
    law::watch_only(law, [](const law::Variable&) { return true; });
    law.form = hash_of(fmt::format("{} {} {}", law.start, law.period, kernel::print(law.program)));
    return std::move(result_);
  }

private:
  void survey_code() {
    for (const kernel::FunctionId id : kernel::callees_first(unit_.program)) {
      kernel::walk(unit_.program[id].body, [&](const kernel::Statement& statement) {
        kernel::for_each_buffer(statement, [&](BufferId buffer) { used_.insert(buffer); });
      });
    }
  }

  /// Finds what is computed, at which rate, and what has to last beyond its function.
  void survey_steps() {
    const auto survey = [&](const Isolated::Step& step) {
      for (const analysis::Slice& slice : step.block.defines) {
        rates_[slice.reference] = step.block.rate.value_or(0);
        if (is_loop(step.block)) {
          kept_.insert(unit_.buffer_of(slice.reference));
        }
      }
      for (const Reference& read : references_read(step.block)) {
        const auto rate = controller_.rate_of(read.variable);
        const bool is_held = rate && rate != step.block.rate && isolated_.rates[*rate].counter;
        if (read.pre || is_held) {
          keep(read);
        }
      }
    };
    std::ranges::for_each(isolated_.foreground, survey);
    std::ranges::for_each(isolated_.repeated, survey);

    for (int rate = 0; rate < std::ssize(isolated_.rates); ++rate) {
      std::ranges::for_each(isolated_.rates[rate].deferred, survey);
      for (const auto& [latch, source] : isolated_.rates[rate].latches) {
        rates_[{latch}] = rate;
        latched_[latch] = source;
        keep({latch});
        const auto own = controller_.rate_of(source.variable);
        if (source.pre || (own && own != rate && isolated_.rates[*own].counter)) {
          keep(source);
        }
      }
      for (const analysis::Slice& states : controller_.rates[rate].states) {
        rates_[states.reference] = rates_[{isolated_.next.at(states.reference)}] = rate;
      }
    }
  }

  void keep(const Reference& read) {
    const bool of_input = std::ranges::count(controller_.inputs, read.variable) > 0;
    kept_.insert(unit_.buffer_of({read.variable, read.order, read.pre && of_input}));
  }

  /// In the order of the declarations. A target shows all inputs, used or not.
  std::vector<Reference> references() {
    for (const auto* ports : {&controller_.inputs, &isolated_.outputs}) {
      std::ranges::for_each(*ports,
                            [&](dae::VariableId id) { used_.insert(unit_.buffer_of({id})); });
    }
    for (std::size_t index = 0; controller_.basis == analysis::Controller::Basis::whole_model &&
                                index < isolated_.own_variables;
         ++index) {
      if (unit_.model.variables[index].causality == dae::Causality::input) {
        used_.insert(unit_.buffer_of({static_cast<dae::VariableId>(index)}));
      }
    }

    std::vector<Reference> found;
    for (const auto& [reference, buffer] : unit_.result.buffers) {
      if (used_.contains(buffer) && dae::element_count(unit_.model[reference.variable].shape) > 0) {
        found.push_back(reference);
      }
    }
    std::ranges::sort(found, {}, analysis::ElementHash{});
    return found;
  }

  [[nodiscard]] Role role_of(const Reference& reference, bool is_own) const {
    const dae::Variable& variable = unit_.model[reference.variable];
    if (analysis::is_parameter(variable)) {
      return Role::parameter;
    }
    if (reference == Reference{reference.variable} &&
        std::ranges::count(isolated_.outputs, reference.variable) > 0) {
      return Role::output;
    }
    const bool comes_from_outside = is_own && !reference.pre && !rates_.contains(reference) &&
                                    !controller_.contains(reference.variable) &&
                                    !is_scratch(variable);
    return comes_from_outside ? Role::input : Role::internal;
  }

  /// Analysis makes up variables for the Jacobians of algebraic loops, which the controller lacks.
  [[nodiscard]] static bool is_scratch(const dae::Variable& variable) {
    return variable.name.starts_with(analysis::auxiliary_mark) && variable.type == dae::Type::real;
  }

  void add_variable(const Reference& reference) {
    const dae::Variable& declared = unit_.model[reference.variable];
    const bool is_own = dae::index_of(reference.variable) < isolated_.own_variables;
    const BufferId buffer = unit_.buffer_of(reference);
    const Reference like =
        latched_.contains(reference.variable) ? latched_[reference.variable] : reference;
    const auto ranges = isolated_.ranges.find({like.variable, like.order});
    law::Variable variable{
        .name = unit_.program[buffer].name,
        .description = declared.description,
        .unit = reference.order == 0 ? declared.unit : "",
        .span = declared.span,
        .type = declared.type,
        .shape = declared.shape,
        .role = role_of(reference, is_own),
        .buffer = buffer,
        .auxiliary =
            !is_own || reference.pre || declared.name.starts_with(analysis::auxiliary_mark),
        .rate = rates_.contains(reference) ? rates_[reference] : 0,
        .ranges = ranges != isolated_.ranges.end()
                      ? ranges->second
                      : std::vector<law::Range>(dae::element_count(declared.shape)),
        .precision = reference.order == 0 ? declared.precision : dae::Precision{}};

    const bool is_computed = variable.role == Role::internal || variable.role == Role::output;
    const bool is_held = variable.role == Role::output && isolated_.rates[variable.rate].counter;
    variable.kept = is_computed && (kept_.contains(buffer) || is_held ||
                                    isolated_.sources.contains(reference.variable));
    variable.watched = is_computed && is_own && !reference.pre && rates_.contains(reference);
    result_.ties[variable.name] = tie_for(reference, like, is_own);
    used_.erase(buffer);
    result_.law.variables.push_back(std::move(variable));
  }

  [[nodiscard]] WrittenLaw::Tie tie_for(const Reference& reference, const Reference& like,
                                        bool is_own) const {
    WrittenLaw::Tie tie;
    if (const auto source = isolated_.sources.find(reference.variable);
        source != isolated_.sources.end()) {
      tie.source = source->second;
    } else if (dae::index_of(like.variable) < isolated_.own_variables) {
      tie.source = analysis::expression_of(unit_.model, Reference{like.variable, like.order});
    }
    if (is_own && !reference.pre) {
      tie.shown = reference;
    }
    for (const auto& [state, next] : isolated_.next) {
      tie.follows = next == reference.variable ? state : tie.follows;
    }
    return tie;
  }

  /// Such as the flags of `reinit`. Those that the plant has too are left to it.
  void add_other_fields() {
    const Fields& fields = unit_.fields;
    for (const BufferId shared : {fields.details, fields.terminated, fields.farewell}) {
      used_.erase(shared);
    }
    std::ranges::for_each(result_.law.tasks, [&](const law::Task& task) { used_.erase(task.due); });
    for (const BufferId buffer : used_) {
      const kernel::Buffer& field = unit_.program[buffer];
      if (field.storage != kernel::Storage::instance) {
        continue;
      }
      const bool is_real = kernel::is_float(field.type);
      result_.law.variables.push_back(
          {.name = "$" + field.name + std::to_string(result_.law.variables.size()),
           .type = is_real
                       ? dae::Type::real
                       : (kernel::is_integer(field.type) ? dae::Type::integer : dae::Type::boolean),
           .shape = field.size > 1 ? dae::Shape{field.size} : dae::Shape{},
           .buffer = buffer,
           .kept = true,
           .auxiliary = true,
           .ranges = std::vector<law::Range>(field.size)});
    }
  }

  const Isolated& isolated_;
  const analysis::Controller& controller_;
  Unit& unit_;
  WrittenLaw result_;
  std::set<BufferId> used_;
  std::set<BufferId> kept_;
  /// Of what the law computes.
  PerReference<int> rates_;
  std::map<dae::VariableId, Reference> latched_;
};

}  // namespace

WrittenLaw describe_law(const Isolated& isolated, Unit& unit, law::Law law) {
  return Describer(isolated, unit, std::move(law)).run();
}

}  // namespace trimtab::lower
