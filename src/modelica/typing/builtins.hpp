// The functions and operators with function syntax that the language itself defines.
#pragma once

#include <span>

#include "modelica/typing/calls.hpp"

namespace trimtab::modelica {

/// Whether a call of this name means a built-in function, which a declared name hides.
bool is_builtin(const Site& site, const syntax::Name& name);
Value translate_builtin(const Site& site, const syntax::Call& call, Span span);
std::vector<std::string> builtin_names();

/// The operation for a function of one Real, such as "sin".
std::optional<dae::Op> elementary_function(std::string_view name);

/// One call of a built-in function, for the files that define them.
struct BuiltinCall {
  const Site* site = nullptr;
  const syntax::Call* written = nullptr;
  std::string_view name;
  Span span;

  /// The arguments, all positional, of which there must be from `fewest` to `most`.
  [[nodiscard]] Values arguments(std::size_t fewest, std::size_t most) const;
  [[nodiscard]] Value only_argument() const { return arguments(1, 1)[0]; }
  /// The arguments by these names, of which the first `required` must be given.
  [[nodiscard]] std::vector<std::optional<Value>> named(const Arguments& given,
                                                        const std::vector<std::string_view>& names,
                                                        std::size_t required) const;
  /// Applies `function` element by element.
  [[nodiscard]] Value map(const Values& operands,
                          const std::function<Value(const Values&)>& function) const;
  /// The expression of a scalar argument in the given type.
  [[nodiscard]] Expr scalar(const Value& argument, Kind kind) const;
  [[noreturn]] void refuse(const Value& argument) const;
};

struct Builtin {
  std::string_view name;
  Value (*translate)(const BuiltinCall&);
};

std::span<const Builtin> array_builtins();
std::span<const Builtin> model_builtins();

}  // namespace trimtab::modelica
