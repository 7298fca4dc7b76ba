// Ranges, and the loops over them that equations, statements and expressions share.
#pragma once

#include <span>

#include "modelica/syntax/walk.hpp"
#include "modelica/typing/context.hpp"

namespace trimtab::modelica {

/// A vector to loop over.
struct Range {
  Type type;
  /// Set if it is written with colons or is a type. They are Integers unless the type is Real.
  Expr first;
  Expr step;
  Expr last;
  /// Otherwise.
  std::optional<Value> vector;
  Span span;

  /// Whether its values are themselves the Integers from `first` to `last`.
  [[nodiscard]] bool counts() const {
    return first && (type.is(Kind::integer) || type.is(Kind::enumeration));
  }
  [[nodiscard]] Expr size(const Site& site) const;
  /// `position` counts from 1.
  [[nodiscard]] Value at(const Expr& position) const;
  [[nodiscard]] Value values(const Site& site) const;
};

Range translate_range(const Site& site, const syntax::Expression& expression);

/// The range of a loop's index. If none is written, it follows from the subscripts in `body`.
Range index_range(const Site& site, const syntax::ForIndex& index,
                  const std::vector<syntax::Node>& body);

/// Runs `work` with a fresh iterator that may be unrolled. Returns false if it has to be.
bool try_rolled(Context& context, bool may_unroll,
                const std::function<void(dae::IteratorId)>& work);

/// Runs `work` for each value of a range of `size` elements, at a site where the index has it.
void unroll(const Site& site, const syntax::ForIndex& index, const Range& range, std::int64_t size,
            const std::function<void(const Site&)>& work);

/// `{body for indices}`. The last index gives the first dimension.
Value comprehension(const Site& site, const syntax::Expression& body,
                    std::span<const syntax::ForIndex> indices);

}  // namespace trimtab::modelica
