#include "law/print.hpp"

#include <fmt/core.h>

#include <array>

namespace trimtab::law {

namespace {

std::string print(const Variable& variable, const Law& law) {
  constexpr std::array roles{"input", "parameter", "output", "internal"};
  constexpr std::int64_t most_shown = 4;
  std::string text = fmt::format("{}{}{} {}@{}", roles[static_cast<std::size_t>(variable.role)],
                                 variable.kept ? " kept" : "", variable.watched ? " watched" : "",
                                 variable.name, kernel::index_of(variable.buffer));
  if (variable.rate > 0) {
    text += fmt::format(", every {} steps", law.rates[variable.rate].multiple);
  }
  for (std::int64_t element = 0; element < std::min(variable.size(), most_shown); ++element) {
    text += fmt::format("; {:.6g} to {:.6g}", variable.ranges[element].low,
                        variable.ranges[element].high);
    text += variable.formats.empty() ? "" : " in " + name_of(variable.formats[element]);
    text += variable.values.empty() ? "" : fmt::format(" = {}", variable.values[element]);
  }
  return text + (variable.size() > most_shown ? "; ...\n" : "\n");
}

}  // namespace

std::string print(const Law& law) {
  std::string text =
      fmt::format("law {} in {}, every {} from {}\n", law.name,
                  numeric_names()[static_cast<std::size_t>(law.numeric)], law.period, law.start);
  for (const Variable& variable : law.variables) {
    text += "  " + print(variable, law);
  }
  return text + "\n" + kernel::print(law.program);
}

}  // namespace trimtab::law
