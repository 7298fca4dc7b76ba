#include "law/law.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kernel/scalar.hpp"

namespace trimtab::law {

using kernel::Bits;
using kernel::Type;

const std::vector<std::string>& numeric_names() {
  static const std::vector<std::string> names{"f64",     "f32",     "fixed8",
                                              "fixed16", "fixed24", "fixed32"};
  return names;
}

std::string name_of(Format format) {
  return fmt::format("Q{}.{}", format.word - 1 - format.fraction_bits, format.fraction_bits);
}

std::string element_name(const Variable& variable, std::int64_t element) {
  std::string subscripts;
  for (std::size_t dimension = variable.shape.size(); dimension-- > 0;) {
    const std::int64_t size = variable.shape[dimension];
    subscripts =
        fmt::format("{}{}{}", (element % size) + 1, subscripts.empty() ? "" : ",", subscripts);
    element /= size;
  }
  if (subscripts.empty()) {
    return variable.name;
  }

  // The subscripts of der(x) stand inside its brackets.
  const bool is_wrapped = variable.name.ends_with(')');
  const std::size_t end = is_wrapped ? variable.name.find_last_not_of(')') + 1 : std::string::npos;
  return fmt::format("{}[{}]{}", variable.name.substr(0, end), subscripts,
                     is_wrapped ? variable.name.substr(end) : "");
}

std::vector<std::size_t> Law::with_role(Role role) const {
  std::vector<std::size_t> positions;
  for (std::size_t position = 0; position < variables.size(); ++position) {
    if (variables[position].role == role) {
      positions.push_back(position);
    }
  }
  return positions;
}

const Variable* Law::find(const std::string& wanted) const {
  const auto found = std::ranges::find(variables, wanted, &Variable::name);
  return found == variables.end() ? nullptr : &*found;
}

Bits encode(const Law& law, const Variable& variable, std::int64_t element, double value) {
  const Type type = law.program[variable.buffer].type;
  if (!variable.formats.empty() && !std::isnan(value)) {
    const Format format = variable.formats[element];
    const double top = std::ldexp(1.0, format.word - 1);
    value = std::ldexp(value, format.fraction_bits);
    value =
        std::clamp(variable.type == dae::Type::real ? std::nearbyint(value) : value, -top, top - 1);
  }
  return kernel::evaluate(kernel::Op::convert, Type::f64, type, {std::bit_cast<Bits>(value)});
}

double decode(const Law& law, const Variable& variable, std::int64_t element, Bits bits) {
  const Type type = law.program[variable.buffer].type;
  if (kernel::is_float(type)) {
    return kernel::float_value(type, bits);
  }
  const auto raw = static_cast<double>(kernel::integer_value(bits));
  return variable.formats.empty() ? raw : std::ldexp(raw, -variable.formats[element].fraction_bits);
}

}  // namespace trimtab::law
