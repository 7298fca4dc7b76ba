#include "dae/format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <optional>
#include <string_view>

#include "base/diagnostic.hpp"

namespace trimtab::dae {
namespace {

constexpr std::size_t most_digits = 4;

struct Conversion {
  std::string_view flags;
  std::string_view width;
  /// With its point.
  std::string_view precision;
  char letter = 0;

  [[nodiscard]] bool is_one_of(std::string_view letters) const {
    return letters.find(letter) != std::string_view::npos;
  }
};

std::string_view take(std::string_view& text, std::string_view allowed, std::size_t skip = 0) {
  const std::string_view taken = text.substr(0, text.find_first_not_of(allowed, skip));
  text.remove_prefix(taken.size());
  return taken;
}

std::optional<Conversion> parse(std::string_view text) {
  constexpr std::string_view digits = "0123456789";
  Conversion conversion;
  conversion.flags = take(text, "-+ #0");
  conversion.width = take(text, digits);
  conversion.precision = text.starts_with('.') ? take(text, digits, 1) : "";
  if (text.size() != 1 || conversion.width.size() > most_digits ||
      conversion.precision.size() > most_digits + 1) {
    return std::nullopt;
  }
  conversion.letter = text.front();
  return conversion;
}

/// printf sees only the parts that `parse` recognised, and a letter that fits the argument.
template <class Number>
std::string print_number(const Conversion& conversion, std::string_view length, Number number) {
  const std::string format = fmt::format("%{}{}{}{}{}", conversion.flags, conversion.width,
                                         conversion.precision, length, conversion.letter);
  const int size = std::snprintf(nullptr, 0, format.c_str(), number);
  std::string text(static_cast<std::size_t>(std::max(size, 0)), '\0');
  std::snprintf(text.data(), text.size() + 1, format.c_str(), number);
  return text;
}

std::size_t count_of(std::string_view digits) {
  return digits.empty() ? 0 : std::stoul(std::string(digits));
}

std::string pad(const Conversion& conversion, std::string text) {
  if (!conversion.precision.empty()) {
    text.resize(std::min(text.size(), count_of(conversion.precision.substr(1))));
  }
  const std::string blanks(std::max(count_of(conversion.width), text.size()) - text.size(), ' ');
  return conversion.flags.find('-') == std::string_view::npos ? blanks + text : text + blanks;
}

std::optional<std::string> convert(const Conversion& conversion, const Value& value) {
  const bool is_integer = value.type() == Type::integer;
  if ((is_integer || value.type() == Type::real) && conversion.is_one_of("eEfFgG")) {
    return print_number(conversion, "", value.real());
  }
  if (is_integer && conversion.is_one_of("di")) {
    return print_number(conversion, "ll", static_cast<long long>(value.integer()));
  }
  if (is_integer && conversion.is_one_of("ouxX")) {
    return print_number(conversion, "ll", static_cast<unsigned long long>(value.integer()));
  }
  if (is_integer && conversion.letter == 'c' && value.integer() > 0 && value.integer() < 0x100) {
    return pad(conversion, std::string(1, static_cast<char>(value.integer())));
  }
  if (value.type() == Type::boolean && conversion.letter == 's') {
    return pad(conversion, value.boolean() ? "true" : "false");
  }
  if (value.type() == Type::string && conversion.letter == 's') {
    return pad(conversion, value.string());
  }
  return std::nullopt;
}

}  // namespace

std::string format_scalar(const Scalar& value, const std::string& format, base::Span span) {
  const Value wrapped(value);
  const std::optional<Conversion> conversion = parse(format);
  if (auto text = conversion ? convert(*conversion, wrapped) : std::nullopt) {
    return std::move(*text);
  }
  base::fail("invalid-format",
             fmt::format("\"{}\" is not a format for this {}", format, describe(wrapped.type())),
             span,
             "write [flags][width][.precision] and one letter, such as \"8.3f\" for a Real or "
             "\"-4d\" for an Integer");
}

}  // namespace trimtab::dae
