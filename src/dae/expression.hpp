// Typed, immutable expression trees. Arithmetic is on scalars only: an array operation is a
// `Generate` over its elements, so that it can stay a loop all the way to machine code.
#pragma once

#include <cstdint>
#include <memory>
#include <variant>
#include <vector>

#include "base/span.hpp"
#include "dae/value.hpp"

namespace trimtab::dae {

/// Positions in `Model::variables`, `Model::functions` and the `locals` of a function or algorithm.
enum class VariableId : std::uint32_t {};
enum class FunctionId : std::uint32_t {};
enum class LocalId : std::uint32_t {};
/// Names the Integer that a loop, `Generate` or `Reduce` binds. See `fresh_iterator`.
enum class IteratorId : std::uint32_t {};

template <class Id>
constexpr std::size_t index_of(Id id) {
  return static_cast<std::size_t>(id);
}

// clang-format off
enum class Op : std::uint8_t {
  // Real or Integer, all operands alike. `div` truncates, `mod` has the sign of its divisor and
  // `rem` that of its dividend. `sign` gives an Integer. `min` and `max` take Booleans too.
  negate, add, subtract, multiply, div, mod, rem, abs, sign, min, max,
  // Real.
  divide, power, sqrt, sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, exp, log, log10,
  floor, ceil,
  // `to_real` takes an Integer. `to_integer` takes the floor of a Real, and false and true to 0, 1.
  to_real, to_integer,
  // Two operands of one type, any but `object`.
  less, less_equal, greater, greater_equal, equal, not_equal,
  logical_not, logical_and, logical_or,
  // (condition, then, else). Only the chosen branch is evaluated. The branches may be arrays.
  select,
  // Strings. `format` is (value, format), where the format is one of C's without the '%'.
  concatenate, format,
  // The rest exist in models only, not in functions.
  time, initial, terminal,
  // The time derivative of any Real expression. Of a plain variable it is a `Reference` instead.
  der,
  // (start, period)
  sample,
  // Its operand is taken literally, and triggers no event.
  no_event,
  // (actual, simplified)
  homotopy,
  // (expression, delay time, largest delay time)
  delay,
};
// clang-format on

/// A scalar or an array.
struct Literal {
  Value value;
  bool operator==(const Literal&) const = default;
};

/// A variable of the model. The operands are its subscripts, from 1: none, or one a dimension.
struct Reference {
  VariableId variable{};
  /// How many times it is differentiated.
  std::uint8_t order = 0;
  /// Its value just before the present event.
  bool pre = false;
  bool operator==(const Reference&) const = default;
};

/// A variable of a function or algorithm, with subscripts as for a `Reference`.
struct Local {
  LocalId local{};
  bool operator==(const Local&) const = default;
};

struct Iterator {
  IteratorId iterator{};
  bool operator==(const Iterator&) const = default;
};

struct Operation {
  Op op{};
  bool operator==(const Operation&) const = default;
};

/// The operands, all of one shape, side by side along a new first dimension.
struct Array {
  bool operator==(const Array&) const = default;
};

/// (size, body): the body, which may be an array itself, for `iterator` from 1 to size.
struct Generate {
  IteratorId iterator{};
  bool operator==(const Generate&) const = default;
};

/// (size, body): folds the scalar body from the left with add, multiply, min, max, logical_and or
/// logical_or, for `iterator` from 1 to size.
struct Reduce {
  Op op{};
  IteratorId iterator{};
  bool operator==(const Reduce&) const = default;
};

/// (array, one subscript a dimension), where `element` cannot pick the element out beforehand.
struct Index {
  bool operator==(const Index&) const = default;
};

/// (array): the size of a dimension, counted from 0, that is known only while a function runs.
struct Size {
  int dimension = 0;
  bool operator==(const Size&) const = default;
};

/// One output of a function. The operands are all of its inputs, in order. Calls that differ only
/// in `output` are evaluated once.
struct Call {
  FunctionId function{};
  int output = 0;
  /// Zero for a pure function. Otherwise it tells apart the calls that look alike.
  std::uint32_t site = 0;
  bool operator==(const Call&) const = default;
};

using Kind = std::variant<Literal, Reference, Local, Iterator, Operation, Array, Generate, Reduce,
                          Index, Size, Call>;

/// A shared handle to a node, or null where an expression is optional. Make them with build.hpp.
class Expr {
public:
  Expr() = default;
  /// Takes the parts as they are. Throws past `limits::expression_depth`.
  Expr(Kind kind, Type type, Shape shape, std::vector<Expr> operands, base::Span span);

  explicit operator bool() const { return node_ != nullptr; }

  [[nodiscard]] const Kind& kind() const;
  [[nodiscard]] Type type() const;
  [[nodiscard]] const Shape& shape() const;
  [[nodiscard]] const std::vector<Expr>& operands() const;
  [[nodiscard]] base::Span span() const;
  /// Of the structure; computed once.
  [[nodiscard]] std::size_t hash() const;
  /// The nodes in the tree, counting shared ones each time, up to the largest `std::uint32_t`.
  [[nodiscard]] std::uint32_t weight() const;

  [[nodiscard]] bool is_scalar() const { return shape().empty(); }
  [[nodiscard]] const Expr& operand(std::size_t position) const { return operands()[position]; }
  [[nodiscard]] bool is(Op op) const;
  [[nodiscard]] bool same_node(const Expr& other) const { return node_ == other.node_; }

  template <class K>
  [[nodiscard]] const K* as() const {
    return std::get_if<K>(&kind());
  }

  /// Compares structure, and ignores spans.
  bool operator==(const Expr& other) const;

  /// Takes constant time. False only where the iterator does not occur; `mentions` is exact.
  [[nodiscard]] bool may_mention(IteratorId iterator) const;
  /// Whether the node is large and has several owners, so that a pass that would take exponential
  /// time on shared subtrees should remember its result, with `identity` as the key.
  [[nodiscard]] bool worth_remembering() const;
  [[nodiscard]] const void* identity() const { return node_.get(); }

  /// One element of a whole `Reference` or `Local`, which remembers that whole.
  static Expr subscripted(Expr whole, std::vector<Expr> subscripts, base::Span span);
  /// What `subscripted` was given; null for a node that was made in any other way.
  [[nodiscard]] const Expr& whole() const;

private:
  struct Node;
  std::shared_ptr<const Node> node_;
};

struct ExprHash {
  std::size_t operator()(const Expr& expr) const { return expr.hash(); }
};

}  // namespace trimtab::dae
