#include "modelica/flatten/precision.hpp"

#include <fmt/core.h>

#include "modelica/typing/expressions.hpp"

namespace trimtab::modelica {
namespace {

void read_setting(const Site& site, const ModifierTree& setting, dae::Precision& precision) {
  constexpr std::int64_t most_bits = 200;
  const auto value = [&](Kind kind) {
    if (setting.value == nullptr) {
      base::fail("annotation", fmt::format("{} needs a value", setting.name), setting.span);
    }
    return site.context->evaluate(translate_scalar(site, *setting.value, kind, setting.name));
  };

  if (setting.name == "resolution") {
    precision.resolution = value(Kind::real).real();
    if (!(*precision.resolution > 0 && *precision.resolution <= 1)) {
      base::fail("annotation", "a resolution is a share of the range: above 0, and at most 1",
                 setting.span);
    }
  } else if (setting.name == "bits") {
    const std::int64_t bits = value(Kind::integer).integer();
    if (std::abs(bits) > most_bits) {
      base::fail("annotation", fmt::format("{} fraction bits are more than any word can use", bits),
                 setting.span);
    }
    precision.fraction_bits = static_cast<int>(bits);
  } else if (setting.name == "wrap") {
    precision.wraps = value(Kind::boolean).boolean();
  } else {
    base::fail("annotation", fmt::format("fixedpoint has no setting '{}'", setting.name),
               setting.span, "it takes resolution, bits and wrap");
  }
}

dae::Precision read(const Site& site, const ModifierTree& fixedpoint) {
  dae::Precision precision;
  for (const ModifierTree& setting : fixedpoint.fields) {
    read_setting(site, setting, precision);
  }
  if (precision.resolution && precision.fraction_bits) {
    base::fail("annotation", "give a resolution or bits, but not both", fixedpoint.span);
  }
  return precision;
}

}  // namespace

dae::Precision precision_of(Context& context, const Component& component) {
  const auto annotated = [](const syntax::Description* description) {
    return description != nullptr ? syntax::find_argument(description->annotation, "fixedpoint")
                                  : nullptr;
  };
  for (const Modifier& modifier : component.modifiers) {
    if (modifier.value_only) {
      continue;
    }
    if (const ModifierTree* attribute = modifier.tree->field("fixedpoint")) {
      return read({&context, modifier.scope}, *attribute);
    }
    if (const syntax::Modification* written = annotated(modifier.tree->description)) {
      return read({&context, modifier.scope}, make_modifier_tree(*written));
    }
  }
  const syntax::Modification* declared = annotated(&component.declaration->description);
  return declared != nullptr ? read({&context, component.scope}, make_modifier_tree(*declared))
                             : dae::Precision{};
}

}  // namespace trimtab::modelica
