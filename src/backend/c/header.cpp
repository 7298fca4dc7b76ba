// Writes the header: the integer types, the structs and the entry points.
#include <fmt/core.h>

#include "backend/c/lines.hpp"
#include "backend/c/unit.hpp"
#include "kernel/scalar.hpp"

namespace trimtab::backend::c {

namespace {

constexpr std::string_view integer_types =
    R"(/* C89 has no <stdint.h>. A tt_bool is 0 or 1, and a tt_i8 has 16 bits where a char does. */
#ifndef TT_TYPES
#define TT_TYPES
typedef unsigned char tt_bool;
typedef signed char tt_i8;
typedef short tt_i16;
#if INT_MAX >= 2147483647
typedef int tt_i32;
typedef unsigned tt_u32;
#else
typedef long tt_i32;
typedef unsigned long tt_u32;
#endif
#endif

)";

constexpr std::string_view long_types = R"(#ifndef TT_I64
#if LONG_MAX > 2147483647
typedef long tt_i64;
typedef unsigned long tt_u64;
#define TT_I64(n) n##L
#define TT_U64(n) n##UL
#elif defined(__GNUC__)
__extension__ typedef long long tt_i64;
__extension__ typedef unsigned long long tt_u64;
#define TT_I64(n) (__extension__ n##LL)
#define TT_U64(n) (__extension__ n##ULL)
#else
typedef long long tt_i64;
typedef unsigned long long tt_u64;
#define TT_I64(n) n##LL
#define TT_U64(n) n##ULL
#endif
#endif

)";

struct Part {
  std::string name;
  std::string purpose;
};

const std::vector<Part>& parts() {
  static const std::vector<Part> parts{
      {"inputs", "Set these before each step."},
      {"outputs", "Read these after each step, and leave them as they are."},
      {"parameters", "These may change between steps, within their ranges."},
      {"state", "What one step keeps for the next, or shows of its work."}};
  return parts;
}

std::string remark_on(const Unit& unit, kernel::BufferId buffer, const std::string& name) {
  const auto& saturations = unit.law.saturations;
  if (saturations && buffer == saturations->counts) {
    return "In how many steps a value was beyond its range";
  }
  if (saturations && buffer == saturations->last) {
    return "Which variable that last was, counted from 1";
  }
  return unit.remark(buffer, name);
}

/// In the order of the law's variables, and then the rest.
Lines members_of(const Unit& unit, const Part& part) {
  std::vector<kernel::BufferId> buffers;
  for (const law::Variable& variable : unit.law.variables) {
    buffers.push_back(variable.buffer);
  }
  for (const auto& [buffer, member] : unit.api.members) {
    buffers.insert(buffers.end(), unit.variable(buffer) == nullptr ? 1 : 0, buffer);
  }

  Lines lines;
  for (const kernel::BufferId buffer : buffers) {
    if (unit.api.members.contains(buffer) && unit.api[buffer].path.starts_with(part.name)) {
      const Member& member = unit.api[buffer];
      const std::string name = member.path.substr(part.name.size() + 1);
      const std::int64_t size = std::max<std::int64_t>(1, unit.law.program[buffer].size);
      lines.code(fmt::format("{} {}{};", type_name(member.type), name,
                             member.is_array ? fmt::format("[{}]", size) : ""),
                 remark_on(unit, buffer, name));
    }
  }
  return lines;
}

void add_struct(Lines& lines, const std::string& name, const std::string& purpose, Lines members) {
  lines.comment(purpose);
  lines.code("typedef struct {");
  lines.append(std::move(members), 1);
  lines.code("} " + name + ";");
}

void add_structs(const Unit& unit, Lines& lines) {
  Lines whole;
  for (const Part& part : parts()) {
    if (Lines members = members_of(unit, part); members.begins_with_code()) {
      const std::string name = unit.api.name + "_" + part.name;
      add_struct(lines, name, part.purpose, std::move(members));
      whole.code(fmt::format("{} {};", name, part.name));
    }
  }
  if (!whole.begins_with_code()) {
    whole.code("char unused;");
  }
  add_struct(lines, unit.api.instance, "All of one controller's memory. It holds no pointer.",
             whole);
}

void add_tasks(const Unit& unit, Lines& lines) {
  const law::Law& law = unit.law;
  const Api& api = unit.api;
  lines.comment("To run the slower rates at a lower priority, call this instead of the step.");
  lines.code(fmt::format("int {}({} *self);", api.foreground, api.instance));
  for (std::size_t at = 0; at < law.tasks.size(); ++at) {
    lines.comment(
        fmt::format("Call this after each step that leaves {} true. Steps may interrupt "
                    "it, but it has to end within {} periods.",
                    api[law.tasks[at].due].path, law.rates.at(law.tasks[at].rate).multiple));
    lines.code(fmt::format("int {}({} *self);", api.tasks[at], api.instance));
  }
}

void add_functions(const Unit& unit, Lines& lines) {
  const law::Law& law = unit.law;
  const Api& api = unit.api;
  lines.comment("Gives the parameters and the state their first values.");
  lines.code(fmt::format("void {}({} *self);", api.init, api.instance));

  lines.comment(fmt::format("Call this once in each period. It returns 0{}",
                            law.faults.empty() ? "." : ", or else the reason why it stopped:"));
  for (std::size_t at = 0; at < law.faults.size(); ++at) {
    lines.comment(fmt::format("{}: {}", at + 1, law.faults[at].text));
  }
  lines.code(fmt::format("int {}({} *self);", api.step, api.instance));
  if (!law.tasks.empty()) {
    add_tasks(unit, lines);
  }
}

std::string opening(const law::Law& law) {
  const std::string arithmetic =
      law::is_fixed(law.numeric)
          ? fmt::format(
                "{}-bit fixed point, where Qm.n is a signed integer that stands for itself "
                "times 2^-n",
                law::word_of(law.numeric))
          : fmt::format("{} precision", law.numeric == law::Numeric::f32 ? "single" : "double");
  Lines lines;
  lines.comment(joined({law.name, law.description}, ": "));
  lines.comment(fmt::format("Generated by Trimtab, in {}.", arithmetic));
  return lines.text();
}

}  // namespace

std::string write_header(const Unit& unit, const std::string& source) {
  Lines lines;
  lines.comment("The time between steps, in seconds.");
  lines.code(fmt::format("#define {}_period {}", unit.api.name,
                         literal(kernel::Type::f64, std::bit_cast<kernel::Bits>(unit.law.period))));
  add_structs(unit, lines);
  add_functions(unit, lines);
  const std::string declarations = lines.text();

  const auto is_named = [&](const char* type) {
    return (source + declarations).find(type) != std::string::npos;
  };
  const bool has_long = is_named("tt_i64") || is_named("tt_u64") || is_named("TT_I64");
  return fmt::format(R"({0}#ifndef TT_{1}_H
#define TT_{1}_H

#include <limits.h>

#ifdef __cplusplus
extern "C" {{
#endif

{2}{3}{4}
#ifdef __cplusplus
}}
#endif

#endif
)",
                     opening(unit.law), unit.api.name, integer_types, has_long ? long_types : "",
                     declarations);
}

}  // namespace trimtab::backend::c
