#include "sim/failure.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/override.hpp"

namespace trimtab::sim {

using lower::Site;

namespace {

std::string number(double value) {
  if (std::isinf(value)) {
    return value > 0 ? "infinite" : "minus infinite";
  }
  return std::isnan(value) ? "NaN" : fmt::format("{:.12g}", value);
}

/// The texts hold users' names, so they are not given to a formatter.
std::string filled(const std::string& text, const std::vector<std::string>& details) {
  std::string result;
  for (std::size_t position = 0; position < text.size(); ++position) {
    const bool is_blank =
        position + 2 < text.size() && text[position] == '{' && text[position + 2] == '}';
    const auto index =
        is_blank ? static_cast<std::size_t>(text[position + 1] - '0') : details.size();
    if (index < details.size()) {
      result += details[index];
      position += 2;
    } else {
      result += text[position];
    }
  }
  return result;
}

base::Diagnostic describe(const dae::Model& model, const Site& site, const double* numbers) {
  base::Diagnostic diagnostic = site.diagnostic;
  if (site.subject == Site::Subject::none) {
    return diagnostic;
  }

  std::vector<std::string> details{number(numbers[0]), number(numbers[1]), number(numbers[2])};
  if (site.subject == Site::Subject::element) {
    details[0] = analysis::name_of(model, {site.reference, static_cast<std::int64_t>(numbers[0])});
  } else if (site.subject == Site::Subject::variable) {
    details[0] = "a state";
    diagnostic.span = model.span;
    if (numbers[0] >= 0) {
      const dae::Variable& variable = model.variables[static_cast<std::size_t>(numbers[0])];
      details[0] =
          variable.name.starts_with('$') ? "the condition of this when-clause" : variable.name;
      diagnostic.span = variable.span;
    }
  }
  diagnostic.text = filled(diagnostic.text, details);
  diagnostic.help = filled(diagnostic.help, details);
  return diagnostic;
}

}  // namespace

base::Diagnostic at_time(base::Diagnostic diagnostic, double time) {
  diagnostic.text = fmt::format("at time {}, {}", number(time), diagnostic.text);
  return diagnostic;
}

base::Error describe_trap(const driver::CompiledModel& model, const lower::Lowered& lowered,
                          const Memory& memory, Host& host, std::int32_t code) {
  if (code != Host::failed) {
    const Site& site = lowered.sites[code - 1];
    return base::Error(
        describe(model.sorted.model, site, memory.at<double>(lowered.fields.details)), site.fault);
  }
  try {
    std::rethrow_exception(host.take_failure());
  } catch (const base::Error& error) {
    const bool in_run =
        error.fault() == base::Fault::model && error.diagnostic().code != "unsupported";
    return base::Error(error.diagnostic(), in_run ? base::Fault::run : error.fault());
  }
}

base::Error failure_of(const driver::CompiledModel& model, const lower::Lowered& lowered,
                       const Memory& memory, Host& host, std::int32_t code) {
  base::Error error = describe_trap(model, lowered, memory, host, code);
  if (error.fault() != base::Fault::run) {
    return error;
  }
  return base::Error(at_time(error.diagnostic(), *memory.at<double>(lowered.fields.time)),
                     error.fault());
}

std::optional<base::Error> repeat_with_checks(const driver::CompiledModel& model, Host& host,
                                              const Memory& before,
                                              const std::vector<kernel::FunctionId>& entries) {
  lower::Options options = model.lowering;
  options.checked = true;
  const lower::Lowered checked = lower::lower(model.sorted, options);
  const kernel::Layout layout = kernel::layout_of(checked.program);
  if (layout.bytes != model.layout.bytes || checked.hosts.size() != model.lowered.hosts.size()) {
    return std::nullopt;
  }

  const auto interpreter = kernel::make_interpreter(checked.program);
  Memory memory(layout, interpreter->memory_bytes());
  memory.copy_from(before);
  const base::Override muted(host.muted, true);
  for (const kernel::FunctionId entry : entries) {
    if (const std::int32_t code = interpreter->run(entry, memory.data(), host); code != 0) {
      return failure_of(model, checked, memory, host, code);
    }
  }
  return std::nullopt;
}

base::Error name_any_not_finite(const driver::CompiledModel& model, const Memory& memory) {
  const dae::Model& flat = model.sorted.model;
  std::optional<analysis::Element> first;
  for (const auto& [reference, buffer] : model.lowered.buffers) {
    const analysis::Slice all = analysis::whole(flat, reference);
    for (std::int64_t offset = 0;
         flat[reference.variable].type == dae::Type::real && offset < all.count; ++offset) {
      if (!std::isfinite(memory.at<double>(buffer)[offset]) &&
          (!first || reference.variable < first->reference.variable)) {
        first = {reference, offset};
      }
    }
  }

  base::Diagnostic diagnostic{"not-finite", "a value is not finite", flat.span};
  if (first) {
    diagnostic.text = analysis::name_of(flat, *first) + " is not finite";
    diagnostic.span = flat[first->reference.variable].span;
  }
  return base::Error(at_time(diagnostic, *memory.at<double>(model.lowered.fields.time)),
                     base::Fault::run);
}

}  // namespace trimtab::sim
