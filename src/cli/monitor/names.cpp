#include "cli/monitor/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/session.hpp"

namespace trimtab::cli {

namespace {

link::Items items_named(const std::vector<link::Item>& items, const std::string& name) {
  for (const std::string& pattern : {name, name + "[*]", name + ".*", name + "[*].*"}) {
    for (const bool parameters : {false, true}) {
      link::Items found;
      for (const link::Item& item : items) {
        if ((item.variable->role == law::Role::parameter) == parameters &&
            driver::matches(pattern, item.name)) {
          found.push_back(&item);
        }
      }
      if (!found.empty()) {
        return found;
      }
    }
  }

  std::vector<std::string> names;
  std::ranges::transform(items, std::back_inserter(names), &link::Item::name);
  const std::string closest = base::closest_name(name, names);
  fail_usage(fmt::format("the firmware has no signal {}", name),
             closest.empty() ? "--list shows those that it has; `generate --record` adds others"
                             : fmt::format("did you mean {}?", closest));
}

}  // namespace

link::Items match_items(const std::vector<link::Item>& items,
                        const std::vector<std::string>& patterns) {
  link::Items chosen;
  for (const link::Item& item : items) {
    const law::Role role = item.variable->role;
    if (patterns.empty() && (role == law::Role::input || role == law::Role::output)) {
      chosen.push_back(&item);
    }
  }
  for (const std::string& pattern : patterns) {
    for (const link::Item* item : items_named(items, driver::without_spaces(pattern))) {
      if (std::ranges::count(chosen, item) == 0) {
        chosen.push_back(item);
      }
    }
  }

  if (chosen.empty()) {
    fail_usage("the controller has no inputs or outputs to log", "choose signals with --record");
  }
  return chosen;
}

double parse_number(const std::string& text) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || *end != '\0' || !std::isfinite(value)) {
    fail_usage(fmt::format("`{}` is not a number", text));
  }
  return value;
}

const link::Item* find_input(const std::vector<link::Item>& items, const std::string& name) {
  const auto found = std::ranges::find(items, driver::without_spaces(name), &link::Item::name);
  if (found == items.end() || found->variable->role != law::Role::input) {
    return nullptr;
  }
  if (!found->is_writable) {
    fail_usage(
        fmt::format("{} cannot be set, since the firmware reads it from a peripheral", name));
  }
  return &*found;
}

double parse_input(const link::Item& input, const std::string& text) {
  const law::Variable& variable = *input.variable;
  if (variable.type == dae::Type::boolean) {
    if (text != "true" && text != "false" && text != "1" && text != "0") {
      fail_usage(fmt::format("{} is true or false, and not {}", input.name, text));
    }
    return text == "true" || text == "1" ? 1 : 0;
  }

  const double value = parse_number(text);
  const law::Range range = variable.ranges.empty() ? law::Range{} : variable.ranges[input.element];
  if (value < range.low || value > range.high) {
    fail_usage(fmt::format("{} lies from {} to {}, and not at {}", input.name, range.low,
                           range.high, value));
  }
  if (variable.type == dae::Type::integer && value != std::floor(value)) {
    fail_usage(fmt::format("{} is a whole number, and not {}", input.name, value));
  }
  return value;
}

link::Burst parse_trigger(const std::vector<link::Item>& items, const std::string& text) {
  const std::string packed = driver::without_spaces(text);
  const std::size_t sign = packed.find_last_of("<>");
  if (sign == std::string::npos || sign == 0) {
    fail_usage(fmt::format("a trigger is NAME > LEVEL or NAME < LEVEL, not {}", text));
  }
  const link::Items named = items_named(items, packed.substr(0, sign));
  if (named.size() != 1) {
    fail_usage(fmt::format("a trigger watches one signal, and {} names {}", packed.substr(0, sign),
                           named.size()));
  }

  const bool falling = packed[sign] == '<';
  const bool is_strict = packed[sign + 1] != '=';
  const double level = parse_number(packed.substr(sign + (is_strict ? 1 : 2)));
  return {named.front(), is_strict ? std::nextafter(level, falling ? -HUGE_VAL : HUGE_VAL) : level,
          falling};
}

}  // namespace trimtab::cli
