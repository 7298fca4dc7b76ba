// Calls of functions and of record constructors (section 12.4 of the specification).
#pragma once

#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

struct Argument {
  /// Empty if it is positional.
  std::string_view name;
  Value value;
  Span span;
};

using Arguments = std::vector<Argument>;
/// The argument for each input, or null.
using Slots = std::vector<const Argument*>;

struct Outcome {
  Values outputs;
  /// The call, for an `Invoke`. Null where it was inlined, vectorised or built in.
  Expr call;
};

/// Gives the first `wanted` outputs, and throws if there are fewer.
Outcome translate_call(const Site& site, const syntax::Call& call, std::size_t wanted, Span span);
/// Gives the first output.
Value translate_call(const Site& site, const syntax::Call& call, Span span);

Arguments translate_arguments(const Site& site, const syntax::Call& call);
Outcome call_function(const Site& site, Class& function, const Arguments& arguments,
                      std::size_t wanted, Span span);

/// Whether the function can take these arguments as they are, without vectorising.
bool matches(Context& context, Class& function, const Arguments& arguments, Span span);

std::vector<std::string_view> names_of(const std::vector<Component*>& components);

/// Puts each argument in the place of its name in `names`, and leaves null where none is given.
Slots assign_slots(std::string_view callee, const std::vector<std::string_view>& names,
                   const Arguments& arguments);

}  // namespace trimtab::modelica
