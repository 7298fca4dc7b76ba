// Values known while translating: scalars and rectangular arrays of them.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace trimtab::dae {

/// Enumerations are Integers counted from 1. Front ends split records into their fields.
enum class Type : std::uint8_t { real, integer, boolean, string, object };

/// The size of each dimension; empty for a scalar.
using Shape = std::vector<std::int64_t>;

/// In a `Shape`: a size that is known only while a function runs.
constexpr std::int64_t unknown_size = -1;

/// `unknown_size` where that depends on one. Saturates rather than overflows.
std::int64_t element_count(const Shape& shape);

/// Whether one array could have both shapes, either of which may hold `unknown_size`.
bool compatible(const Shape& left, const Shape& right);

/// Such as "Real" or "Integer[2, :]".
std::string describe(Type type, const Shape& shape = {});

/// What the constructor of an external object returned. The last owner destroys it.
using Object = std::shared_ptr<void>;

/// The alternatives are in the order of `Type`.
using Scalar = std::variant<double, std::int64_t, bool, std::string, Object>;

/// Copying is cheap: an array's elements are shared until one is set.
class Value {
public:
  Value() = default;
  explicit Value(Scalar scalar);
  /// `elements` are in row-major order.
  Value(Type type, Shape shape, std::vector<Scalar> elements);
  static Value zeros(Type type, Shape shape);

  [[nodiscard]] Type type() const { return type_; }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::int64_t size() const { return element_count(shape_); }

  /// `offset` counts from 0 in row-major order. A scalar has offset 0.
  [[nodiscard]] const Scalar& at(std::int64_t offset) const;
  void set(std::int64_t offset, Scalar element);

  /// Converts an Integer too.
  [[nodiscard]] double real(std::int64_t offset = 0) const;
  [[nodiscard]] std::int64_t integer(std::int64_t offset = 0) const;
  [[nodiscard]] bool boolean(std::int64_t offset = 0) const;
  [[nodiscard]] const std::string& string(std::int64_t offset = 0) const;

  /// The same value as `type`, which is its own type or, for Integers, Real.
  [[nodiscard]] Value converted(Type type) const;

  /// A NaN equals a NaN.
  bool operator==(const Value& other) const;

private:
  Type type_ = Type::real;
  Shape shape_;
  Scalar scalar_;
  std::shared_ptr<std::vector<Scalar>> elements_;
};

}  // namespace trimtab::dae
