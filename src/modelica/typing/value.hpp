// A translated expression with its Modelica type. Records are split into fields, and an array of
// records is a record of arrays.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "dae/build.hpp"
#include "modelica/instance/tree.hpp"

namespace trimtab::modelica {

using dae::Expr;
using Exprs = std::vector<Expr>;

struct Type {
  Kind kind = Kind::real;
  /// The enumeration, record, external object or function.
  Class* of = nullptr;

  [[nodiscard]] bool is(Kind wanted) const { return kind == wanted; }
  [[nodiscard]] bool is_numeric() const { return is(Kind::real) || is(Kind::integer); }
  /// Its values are made of fields: those of a record, or the bound arguments of a function.
  [[nodiscard]] bool has_fields() const { return is(Kind::structure) || is(Kind::function); }
  [[nodiscard]] bool is_operator_record() const {
    return is(Kind::structure) && of->definition->is_operator;
  }
};

Type type_of(const Resolved& resolved);
dae::Type storage_type(Type type);
const std::vector<syntax::Declaration>& literals_of(Type enumeration);

struct Value {
  Type type;
  /// Where there are fields, only its shape has a meaning. Each field has that shape and then its
  /// own.
  Expr expr;
  std::vector<Value> fields;
  /// What it is called, if it is a field.
  std::string_view name;

  [[nodiscard]] std::size_t rank() const { return expr.shape().size(); }
  [[nodiscard]] bool is_scalar(Kind kind) const { return rank() == 0 && type.is(kind); }
  [[nodiscard]] const Value* field(std::string_view wanted) const;
};

using Values = std::vector<Value>;

/// A Real, Integer, Boolean or String, as the expression's own type says.
Value plain(Expr expr);
Value make_record(Type type, Values fields);

/// Such as "Real[3]" or "Modelica.Blocks.Types.Init".
std::string describe(const Value& value);
std::string describe(Type type, const dae::Shape& shape = {});

/// Applies `change` to the expression of the value and of every field.
Value transform(Value value, const std::function<Expr(const Expr&)>& change);
/// Visits what is no record, in the order of declaration.
void for_each_leaf(const Value& value, const std::function<void(const Value&)>& visit);
/// Visits each leaf of `left` with the leaf of `right` that has the same name. There must be one.
void pair_leaves(const Value& left, const Value& right,
                 const std::function<void(const Value&, const Value&)>& visit);

/// Whether a variable of type `target` can take a value of type `source`, fields aside.
bool accepts(Type target, Type source);
/// The same with the fields, whose own ranks must agree. The ranks of the two values may differ.
bool accepts(const Value& target, const Value& source);
/// Whether the two can stand side by side in an array or equation, ranks aside.
bool comparable(const Value& left, const Value& right);
Value as_real(Value value);

/// Joins comparable values of one rank, leaf by leaf, after converting Integers that meet Reals.
Value combine(const Values& values, const std::function<Expr(Exprs)>& join);
/// Side by side along a new first dimension.
Value stack(const Values& values, Span span);
Value tabulate(const Exprs& sizes, const std::function<Value(const Exprs&)>& body, Span span);
Value fill(const Value& value, const Exprs& sizes, Span span);
Value element(const Value& array, const Exprs& subscripts, Span span = {});
/// Each subscript is a scalar, a vector or, for `:`, null. They begin at dimension `first`.
Value slice(const Value& array, Exprs subscripts, std::size_t first, Span span);
/// The scalars of an array of known shape, in row-major order.
Exprs scalars_of(const Expr& array);

}  // namespace trimtab::modelica
