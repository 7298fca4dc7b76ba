#include "modelica/flatten/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace trimtab::modelica {
namespace {

std::int64_t subscript_of(const syntax::Expression& written) {
  std::int64_t value = 0;
  const std::string_view text =
      written.is(syntax::TokenKind::integer) ? written.as<syntax::Atom>()->text : "";
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc()) {
    base::fail("setting", "a subscript in the name of a setting must be a whole number",
               written.span);
  }
  return value;
}

/// A final record makes its fields final.
Span final_mark(const Component& component) {
  if (component.member->element->final) {
    return component.span();
  }
  for (const Modifier& modifier : component.modifiers) {
    if (modifier.tree->final) {
      return modifier.tree->span;
    }
  }
  return component.parent->component != nullptr ? final_mark(*component.parent->component) : Span();
}

}  // namespace

Settings::Settings(Context& context, const std::vector<Setting>& settings) : context_(&context) {
  for (const Setting& setting : settings) {
    const syntax::Expression& name =
        context.tree().library().parse_expression("--set", setting.name);
    const syntax::Expression& value =
        context.tree().library().parse_expression("--set " + setting.name, setting.value);
    if (name.as<syntax::Name>() == nullptr) {
      base::fail("setting", "the name of a parameter is needed here", name.span);
    }

    Entry entry{.modifier = {.value = &value, .span = name.span}};
    for (const syntax::NamePart& part : name.as<syntax::Name>()->parts) {
      entry.stem = entry.name + (entry.name.empty() ? "" : ".") + std::string(part.text);
      entry.name = entry.stem;
      entry.subscripts.clear();
      for (const syntax::Expression* subscript : part.subscripts) {
        entry.subscripts.push_back(subscript_of(*subscript));
        entry.name +=
            fmt::format("{}{}", entry.subscripts.size() == 1 ? '[' : ',', entry.subscripts.back());
      }
      entry.name += entry.subscripts.empty() ? "" : "]";
    }
    entries_.push_back(std::move(entry));
  }
}

void Settings::apply(Component& component, Scope* top) {
  for (Entry& entry : entries_) {
    if (entry.stem == component.name) {
      entry.used = true;
      context_->attempt([&] { apply(entry, component, top); });
    }
  }
}

void Settings::apply(Entry& entry, Component& component, Scope* top) {
  const auto refuse = [&](const std::string& code, std::string_view reason, Span place,
                          std::string help = {}) {
    throw base::Error({code,
                       fmt::format("'{}' cannot be set, as it is {}", entry.name, reason),
                       entry.modifier.span,
                       {{"see here", place}},
                       std::move(help)});
  };
  if (component.prefixes.variability != syntax::Variability::parameter) {
    refuse("setting", component.is_constant() ? "a constant" : "no parameter", component.span(),
           "only parameters can be set");
  }
  if (const Span mark = final_mark(component); mark.known()) {
    refuse("final", "final", mark, "set the parameters that its value is made from");
  }
  if (component.kind() == Kind::structure && !entry.subscripts.empty()) {
    refuse("setting", "a record in an array", component.span(), "set its fields one by one");
  }

  std::vector<ElementSetting>& elements = context_->facts(component).settings;
  if (entry.subscripts.empty()) {
    elements.clear();
    component.modifiers.insert(component.modifiers.begin(), {&entry.modifier, top});
  } else {
    elements.push_back({entry.subscripts, entry.modifier.value, top});
  }
}

void Settings::report_unused(const std::vector<Component*>& variables) const {
  for (const Entry& entry : entries_) {
    const auto is_named = [&](const Component* variable) {
      return variable->name == entry.stem || variable->name.starts_with(entry.stem + ".");
    };
    if (entry.used && (context_->diagnostics().has_errors() ||
                       std::any_of(variables.begin(), variables.end(), is_named))) {
      continue;
    }

    std::vector<std::string> names;
    for (const Component* variable : variables) {
      if (variable->prefixes.variability == syntax::Variability::parameter) {
        names.push_back(variable->name);
      }
    }
    context_->diagnostics().error("unknown-name",
                                  fmt::format("the model has no parameter '{}'", entry.name),
                                  entry.modifier.span, suggestion(entry.stem, names));
  }
}

}  // namespace trimtab::modelica
