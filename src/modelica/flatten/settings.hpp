// Applies `--set` as a modifier outside all others.
#pragma once

#include "modelica/front_end.hpp"
#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

class Settings {
public:
  Settings(Context& context, const std::vector<Setting>& settings);

  /// To be called on each component of the model as it is made. Values are read in scope `top`.
  void apply(Component& component, Scope* top);

  /// Reports the settings that named no component.
  void report_unused(const std::vector<Component*>& variables) const;

private:
  struct Entry {
    /// Without blanks, and the same without the subscripts at its end.
    std::string name;
    std::string stem;
    std::vector<std::int64_t> subscripts;
    ModifierTree modifier;
    bool used = false;
  };

  void apply(Entry& entry, Component& component, Scope* top);

  Context* context_;
  std::deque<Entry> entries_;
};

}  // namespace trimtab::modelica
