#include "deploy/replay.hpp"

#include <fmt/core.h>

#include <sstream>

#include "backend/c/c.hpp"
#include "base/process.hpp"
#include "deploy/folders.hpp"
#include "kernel/scalar.hpp"

namespace trimtab::deploy {

namespace {

using kernel::Type;

/// Its kind, word and fraction bits.
std::string form_of(const Signal& signal) {
  const law::Variable& variable = *signal.variable;
  if (kernel::is_float(signal.type)) {
    return fmt::format("replay_{}, 0, 0", backend::c::type_name(signal.type));
  }
  if (signal.type == Type::boolean) {
    return "replay_boolean, 2, 0";
  }
  if (!variable.formats.empty()) {
    const law::Format format = variable.formats[signal.element];
    return fmt::format("replay_fixed, {}, {}", format.word, format.fraction_bits);
  }
  return fmt::format("replay_integer, {}, 0",
                     8 * kernel::size_of(backend::c::given_type(variable, signal.type)));
}

std::string table_of(const law::Law& law, law::Role role, const char* name) {
  std::string text = fmt::format("const struct replay_column {}[] = {{\n", name);
  for (const Signal& signal : signals_of(law, role)) {
    text +=
        fmt::format("  {{{}, {}}},\n", backend::c::string_literal(signal.name()), form_of(signal));
  }
  return text + "  {0, replay_double, 0, 0}\n};\n\n";
}

std::string raw_text(const std::vector<Signal>& signals, const Rows& rows) {
  std::string text;
  for (const std::vector<kernel::Bits>& row : rows) {
    for (std::size_t at = 0; at < row.size(); ++at) {
      const Type type = signals[at].type;
      text += kernel::is_float(type) ? fmt::format(" {}", kernel::float_value(type, row[at]))
                                     : fmt::format(" {}", kernel::integer_value(row[at]));
    }
    text += '\n';
  }
  return text;
}

std::vector<kernel::Bits> raw_row(const std::vector<Signal>& signals, std::string& line) {
  std::vector<kernel::Bits> row;
  char* at = line.data();
  for (const Signal& signal : signals) {
    const char* before = at;
    row.push_back(kernel::is_float(signal.type)
                      ? kernel::float_bits(signal.type, std::strtod(at, &at))
                      : static_cast<kernel::Bits>(std::strtoll(at, &at, 10)));
    if (at == before) {
      throw base::Error({"mismatch", "replay gives no value for " + signal.name()},
                        base::Fault::run);
    }
  }
  return row;
}

}  // namespace

std::vector<Signal> signals_of(const law::Law& law, law::Role role) {
  std::vector<Signal> signals;
  for (const std::size_t position : law.with_role(role)) {
    const law::Variable& variable = law.variables[position];
    for (std::int64_t element = 0; element < variable.size(); ++element) {
      signals.push_back({&variable, element, law.program[variable.buffer].type});
    }
  }
  return signals;
}

std::vector<File> replay_files() {
  return {{"replay.h", support_file("c/replay.h")},
          {"replay_table.h", support_file("c/replay_table.h")},
          {"replay.c", support_file("c/replay.c")}};
}

std::string replay_tables(const law::Law& law) {
  std::string text = table_of(law, law::Role::input, "replay_inputs") +
                     table_of(law, law::Role::output, "replay_outputs") +
                     "const char *const replay_faults[] = {\n";
  for (const base::Diagnostic& fault : law.faults) {
    text += fmt::format("  {},\n", backend::c::string_literal(fault.text));
  }
  return text + "  0\n};\n";
}

Replay run_replay(const law::Law& law, const std::string& folder, const Rows& inputs,
                  const std::vector<std::string>& environment) {
  std::istringstream lines(
      base::run_or_fail({.words = {"./replay", "--raw"},
                         .folder = folder,
                         .input = raw_text(signals_of(law, law::Role::input), inputs),
                         .environment = environment}));

  const std::vector<Signal> outputs = signals_of(law, law::Role::output);
  constexpr std::string_view fault = "fault ";
  Replay replay;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(fault)) {
      replay.fault = std::atoi(line.c_str() + fault.size());
    } else {
      replay.outputs.push_back(raw_row(outputs, line));
    }
  }
  return replay;
}

}  // namespace trimtab::deploy
