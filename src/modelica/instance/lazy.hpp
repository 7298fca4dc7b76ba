// A result that is worked out when first needed, and that notices when it needs itself.
#pragma once

#include <exception>
#include <optional>

#include "base/diagnostic.hpp"

namespace trimtab::modelica {

/// Abandons work whose errors have all been reported already.
struct Reported : std::exception {};

/// Ends the translation, where going on would only meet the same fault again at great cost.
struct Fatal : std::exception {
  explicit Fatal(base::Diagnostic reason) : diagnostic(std::move(reason)) {}
  base::Diagnostic diagnostic;
};

template <class T>
class Lazy {
public:
  /// `on_cycle` must throw. A failure is thrown afresh to each later caller, and `Diagnostics`
  /// drops the repeats: that is what keeps one fault from being reported at each of its uses.
  template <class Compute, class OnCycle>
  const T& get(Compute compute, OnCycle on_cycle) {
    if (value_) {
      return *value_;
    }
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    if (busy_) {
      on_cycle();
    }

    busy_ = true;
    try {
      return value_.emplace(compute());
    } catch (const base::Error&) {
      failure_ = std::current_exception();
      throw;
    } catch (...) {
      busy_ = false;
      throw;
    }
  }

  void set(T value) { value_ = std::move(value); }
  [[nodiscard]] bool busy() const { return busy_ && !value_ && !failure_; }
  /// Null until it has been worked out.
  [[nodiscard]] const T* known() const { return value_ ? &*value_ : nullptr; }

private:
  std::optional<T> value_;
  std::exception_ptr failure_;
  bool busy_ = false;
};

}  // namespace trimtab::modelica
