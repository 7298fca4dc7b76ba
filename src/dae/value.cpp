#include "dae/value.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "base/diagnostic.hpp"
#include "base/limits.hpp"

namespace trimtab::dae {
namespace {

Type type_of(const Scalar& scalar) {
  return static_cast<Type>(scalar.index());
}

Scalar zero_of(Type type) {
  switch (type) {
    case Type::real:
      return 0.0;
    case Type::integer:
      return std::int64_t{0};
    case Type::boolean:
      return false;
    case Type::string:
      return std::string();
    case Type::object:
      break;
  }
  return Object();
}

[[noreturn]] void wrong_type(const Scalar& scalar, Type wanted) {
  base::internal_error(
      fmt::format("a value of type {} is used as {}", describe(type_of(scalar)), describe(wanted)));
}

void coerce(Scalar& scalar, Type type) {
  if (type_of(scalar) == type) {
    return;
  }
  if (type != Type::real || type_of(scalar) != Type::integer) {
    wrong_type(scalar, type);
  }
  scalar = static_cast<double>(std::get<std::int64_t>(scalar));
}

template <class T>
const T& unwrap(const Scalar& scalar, Type type) {
  const T* content = std::get_if<T>(&scalar);
  if (content == nullptr) {
    wrong_type(scalar, type);
  }
  return *content;
}

bool identical(const Scalar& left, const Scalar& right) {
  const auto is_nan = [](const Scalar& scalar) {
    return type_of(scalar) == Type::real && std::isnan(std::get<double>(scalar));
  };
  return left == right || (is_nan(left) && is_nan(right));
}

void check_offset(std::int64_t offset, std::size_t size) {
  if (static_cast<std::size_t>(offset) >= size) {
    base::internal_error(fmt::format("offset {} is outside a value of {} elements", offset, size));
  }
}

}  // namespace

std::int64_t element_count(const Shape& shape) {
  std::int64_t count = 1;
  bool known = true;
  for (const std::int64_t size : shape) {
    if (size < 0) {
      known = false;
    } else if (__builtin_mul_overflow(count, size, &count)) {
      count = std::numeric_limits<std::int64_t>::max();
    }
  }
  return known || count == 0 ? count : unknown_size;
}

bool compatible(const Shape& left, const Shape& right) {
  return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                    [](std::int64_t one, std::int64_t other) {
                      return one == other || one == unknown_size || other == unknown_size;
                    });
}

std::string describe(Type type, const Shape& shape) {
  constexpr std::array names = {"Real", "Integer", "Boolean", "String", "ExternalObject"};
  std::string text = names.at(static_cast<std::size_t>(type));
  const char* separator = "[";
  for (const std::int64_t size : shape) {
    text += separator;
    text += size == unknown_size ? ":" : std::to_string(size);
    separator = ", ";
  }
  return shape.empty() ? text : text + "]";
}

Value::Value(Scalar scalar) : type_(type_of(scalar)), scalar_(std::move(scalar)) {}

Value::Value(Type type, Shape shape, std::vector<Scalar> elements)
    : type_(type), shape_(std::move(shape)) {
  if (size() != std::ssize(elements)) {
    base::internal_error(
        fmt::format("{} elements cannot make a {}", elements.size(), describe(type, shape_)));
  }
  for (Scalar& element : elements) {
    coerce(element, type);
  }

  if (shape_.empty()) {
    scalar_ = std::move(elements.front());
  } else {
    elements_ = std::make_shared<std::vector<Scalar>>(std::move(elements));
  }
}

Value Value::zeros(Type type, Shape shape) {
  if (shape.empty()) {
    return Value(zero_of(type));
  }
  const std::int64_t count = element_count(shape);
  if (count == unknown_size) {
    base::internal_error(fmt::format("a {} has no size", describe(type, shape)));
  }
  if (count > base::limits::array_elements) {
    base::fail("limit", fmt::format("a {} has more than {} elements", describe(type, shape),
                                    base::limits::array_elements));
  }
  return {type, std::move(shape),
          std::vector<Scalar>(static_cast<std::size_t>(count), zero_of(type))};
}

const Scalar& Value::at(std::int64_t offset) const {
  check_offset(offset, elements_ ? elements_->size() : 1);
  return elements_ ? (*elements_)[static_cast<std::size_t>(offset)] : scalar_;
}

void Value::set(std::int64_t offset, Scalar element) {
  check_offset(offset, elements_ ? elements_->size() : 1);
  coerce(element, type_);
  if (!elements_) {
    scalar_ = std::move(element);
    return;
  }

  if (elements_.use_count() > 1) {
    elements_ = std::make_shared<std::vector<Scalar>>(*elements_);
  }
  (*elements_)[static_cast<std::size_t>(offset)] = std::move(element);
}

double Value::real(std::int64_t offset) const {
  return type_ == Type::integer ? static_cast<double>(integer(offset))
                                : unwrap<double>(at(offset), Type::real);
}

std::int64_t Value::integer(std::int64_t offset) const {
  return unwrap<std::int64_t>(at(offset), Type::integer);
}

bool Value::boolean(std::int64_t offset) const {
  return unwrap<bool>(at(offset), Type::boolean);
}

const std::string& Value::string(std::int64_t offset) const {
  return unwrap<std::string>(at(offset), Type::string);
}

Value Value::converted(Type type) const {
  if (type == type_) {
    return *this;
  }
  return {type, shape_, elements_ ? *elements_ : std::vector<Scalar>{scalar_}};
}

bool Value::operator==(const Value& other) const {
  if (type_ != other.type_ || shape_ != other.shape_) {
    return false;
  }
  if (!elements_) {
    return identical(scalar_, other.scalar_);
  }
  return elements_ == other.elements_ ||
         std::equal(elements_->begin(), elements_->end(), other.elements_->begin(), identical);
}

}  // namespace trimtab::dae
