// Makes expressions. Each function works out the type and shape, converts Integers to Reals where
// the two meet, folds constants (unless that fails, as 1/0 does) and drops identities such as x+0,
// 1*x, 0*x, --x and a `select` that is decided or has equal branches. It never reassociates Reals.
// Operands of the wrong type are a fault in the caller: front ends check types first.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "dae/expression.hpp"

namespace trimtab::dae {

Expr literal(Value value, base::Span span = {});
Expr real(double value, base::Span span = {});
Expr integer(std::int64_t value, base::Span span = {});
Expr boolean(bool value, base::Span span = {});
Expr string(std::string value, base::Span span = {});
/// 0, false or "".
Expr zero(Type type);

/// The whole of a variable. `element` adds subscripts.
Expr reference(Reference reference, Type type, Shape shape, base::Span span = {});
Expr local(LocalId local, Type type, Shape shape, base::Span span = {});

/// An id that nothing else in this process has.
IteratorId fresh_iterator();
Expr iterator(IteratorId iterator, base::Span span = {});

/// With no span, takes that of the first operand that has one.
Expr apply(Op op, std::vector<Expr> operands, base::Span span = {});
Expr select(Expr condition, Expr then, Expr otherwise, base::Span span = {});
Expr operator-(const Expr& operand);
Expr operator+(const Expr& left, const Expr& right);
Expr operator-(const Expr& left, const Expr& right);
Expr operator*(const Expr& left, const Expr& right);
Expr operator/(const Expr& left, const Expr& right);

/// A scalar or array as `type`, which is its own type or, for Integers, Real.
Expr convert(const Expr& expr, Type type);

/// There is at least one element. Literal elements give a `Literal`.
Expr array(std::vector<Expr> elements, base::Span span = {});
/// Never expands, whatever the size.
Expr generate(IteratorId iterator, Expr size, Expr body, base::Span span = {});
Expr reduce(Op op, IteratorId iterator, Expr size, Expr body, base::Span span = {});

/// An array with these sizes whose element at each list of subscripts is `body(subscripts)`.
/// With no sizes it is `body({})`.
Expr tabulate(const std::vector<Expr>& sizes,
              const std::function<Expr(const std::vector<Expr>&)>& body, base::Span span = {});

/// Subscripts the leading dimensions; the others stay whole. Looks through `Generate`, `select`
/// and, with literal subscripts, `Array` and `Literal`. A literal subscript out of range is left in
/// place as a subscript of a `Reference`, `Local` or `Index`: its branch may never be taken.
Expr element(const Expr& array, const std::vector<Expr>& subscripts, base::Span span = {});

/// A literal wherever the shape says. Dimensions count from 0.
Expr size_of(const Expr& array, int dimension);
std::vector<Expr> sizes_of(const Expr& array);

/// `type` and `shape` are those of the chosen output. Never evaluates.
Expr call(Call call, Type type, Shape shape, std::vector<Expr> arguments, base::Span span = {});

/// The same kind of node over other operands, simplified afresh.
Expr rebuild(const Expr& expr, std::vector<Expr> operands);

/// The value of a scalar literal. `as_real` takes Integers too.
std::optional<double> as_real(const Expr& expr);
std::optional<std::int64_t> as_integer(const Expr& expr);
std::optional<bool> as_boolean(const Expr& expr);

}  // namespace trimtab::dae
