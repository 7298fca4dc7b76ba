// Computes expressions and runs functions, with sizes that may vary as they run.
#pragma once

#include <string>
#include <vector>

#include "dae/model.hpp"

namespace trimtab::dae {

/// The world outside the model, as functions see it.
class Externals {
public:
  virtual ~Externals() = default;

  /// Runs `function.external` on the values of its `arguments`, overwriting those that it writes.
  /// Returns its result, if it has one. Throws `base::Error`; "unsupported" for an unknown symbol.
  virtual Value call(const Function& function, std::vector<Value>& arguments) = 0;

  /// An assertion of warning level failed.
  virtual void warn(const std::string& message, base::Span span) = 0;
};

/// What an evaluation can refer to. A front end may work each out only when it is asked for.
class Environment {
public:
  virtual ~Environment() = default;

  /// The whole of a variable. Throws `base::Error` ("not-constant") if it has no value yet.
  virtual Value value(const Reference& reference, base::Span use) = 0;
  /// The reference stays valid for the whole evaluation.
  virtual const Function& function(FunctionId id) = 0;
  virtual Externals& externals() = 0;
};

/// Throws a located `base::Error` for a failed assertion, a subscript out of range, sizes that do
/// not fit, division by zero, an argument outside a function's domain, Integer overflow, a limit,
/// and ("not-constant") `time`, a free iterator or anything else that has no value yet.
Value evaluate(const Expr& expr, Environment& environment);

/// Runs a function and returns all of its outputs. Throws as `evaluate` does.
std::vector<Value> invoke(const Function& function, std::vector<Value> inputs,
                          Environment& environment);

}  // namespace trimtab::dae
