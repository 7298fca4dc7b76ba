// Gives a variable another value for the length of a scope.
#pragma once

#include <type_traits>
#include <utility>

namespace trimtab::base {

template <class T>
class Override {
public:
  Override(T& variable, std::type_identity_t<T> value)
      : variable_(variable), old_(std::exchange(variable, std::move(value))) {}
  ~Override() { variable_ = std::move(old_); }
  Override(const Override&) = delete;
  Override& operator=(const Override&) = delete;

private:
  T& variable_;
  T old_;
};

}  // namespace trimtab::base
