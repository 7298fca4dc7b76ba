// A user's Modelica expression, as a function of one Real.
#pragma once

#include <memory>
#include <optional>

#include "math/function.hpp"
#include "modelica/front_end.hpp"

namespace trimtab::approx {

class Formula {
public:
  /// `name` is what messages call the text. It may use `pi`, `e`, the functions of Trimtab.Math and
  /// whatever `libraries` hold. Its variable is x, or else its one free name. Returns nothing if it
  /// reported errors.
  static std::optional<Formula> read(const std::string& name, const std::string& text,
                                     modelica::Request libraries, base::Sources& sources,
                                     base::Diagnostics& diagnostics);

  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] base::Span span() const;
  /// Empty for a constant.
  [[nodiscard]] const std::string& variable() const;
  [[nodiscard]] const dae::Expr& expression() const;
  [[nodiscard]] bool is_variable(const dae::Expr& part) const;
  /// If the formula is no more than one such function of its variable.
  [[nodiscard]] std::optional<math::Function> elementary() const;

  /// Throws a `base::Error` that names `x` where there is no finite value.
  double operator()(double x) const;
  [[nodiscard]] dae::Value value_of(const dae::Expr& part, double x) const;

private:
  struct Translated;

  std::shared_ptr<Translated> translated_;
};

}  // namespace trimtab::approx
