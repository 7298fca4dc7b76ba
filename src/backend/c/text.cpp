// Types, constants and users' text as C spells them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "backend/c/c.hpp"
#include "kernel/scalar.hpp"

namespace trimtab::backend::c {

using kernel::Type;

namespace {

std::string integer_literal(std::int64_t value) {
  // C has no negative literals, so the lowest number of a type is one below a negated one.
  if (value == INT64_MIN) {
    return "(-TT_I64(9223372036854775807) - 1)";
  }
  if (value == INT32_MIN) {
    return "(-2147483647 - 1)";
  }
  if (value == INT16_MIN) {
    return "(-32767 - 1)";
  }
  return std::abs(value) <= INT32_MAX
             ? std::to_string(value)
             : fmt::format("{}TT_I64({})", value < 0 ? "-" : "", std::abs(value));
}

/// The shortest decimal that reads back to the value. A compiler that rounds by way of double has
/// to arrive at the same float.
std::string float_literal(Type type, double value) {
  const char* suffix = type == Type::f32 ? "f" : "";
  if (std::isnan(value)) {
    return fmt::format("(0.0{0} / 0.0{0})", suffix);
  }
  if (std::isinf(value)) {
    return fmt::format("({1}1.0{0} / 0.0{0})", suffix, value < 0 ? "-" : "");
  }

  std::string digits = fmt::format("{}", static_cast<float>(value));
  if (type == Type::f64 || static_cast<float>(std::strtod(digits.c_str(), nullptr)) != value) {
    digits = fmt::format("{}", value);
  }
  return digits + (digits.find_first_of(".e") == std::string::npos ? ".0" : "") + suffix;
}

}  // namespace

std::string Member::element(std::int64_t offset) const {
  return is_array ? fmt::format("{}[{}]", path, offset) : path;
}

Type given_type(const law::Variable& variable, Type type) {
  const auto is_long = [](double value) {
    return std::isfinite(value) && (value < INT32_MIN || value > INT32_MAX);
  };
  const bool needs_all = std::ranges::any_of(variable.values, is_long) ||
                         std::ranges::any_of(variable.ranges, is_long, &law::Range::low) ||
                         std::ranges::any_of(variable.ranges, is_long, &law::Range::high);
  return type == Type::i64 && !needs_all ? Type::i32 : type;
}

std::string type_name(Type type) {
  if (kernel::is_float(type)) {
    return type == Type::f32 ? "float" : "double";
  }
  return type == Type::boolean ? "tt_bool" : fmt::format("tt_{}", kernel::name_of(type));
}

std::string literal(Type type, kernel::Bits bits) {
  return kernel::is_float(type) ? float_literal(type, kernel::float_value(type, bits))
                                : integer_literal(kernel::integer_value(bits));
}

std::string comment_text(std::string_view text) {
  std::string safe;
  for (const unsigned char given : text) {
    // Marks that turn the direction of text round make compilers warn, so all becomes ASCII.
    if (given >= 0x80 && given < 0xC0) {
      continue;
    }
    const char next = given >= 0x80 ? '?' : given < ' ' || given == 0x7F ? ' ' : char(given);
    const std::string pair = {safe.empty() ? ' ' : safe.back(), next};
    if (pair == "*/" || pair == "/*" || pair == "??") {
      safe += ' ';
    }
    if (pair != "  ") {
      safe += next;
    }
  }
  return safe.substr(0, safe.find_last_not_of(' ') + 1);
}

std::string string_literal(std::string_view text) {
  // C89 promises no longer ones.
  constexpr std::size_t most_characters = 509;
  std::string quoted = "\"";
  for (const unsigned char next : text.substr(0, most_characters)) {
    if (next < ' ' || next >= 0x7F) {
      quoted += fmt::format("\\{:03o}", next);
      continue;
    }
    if (next == '"' || next == '\\' || (next == '?' && quoted.back() == '?')) {
      quoted += '\\';
    }
    quoted += static_cast<char>(next);
  }
  return quoted + '"';
}

}  // namespace trimtab::backend::c
