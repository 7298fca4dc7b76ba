// A model to build expressions and functions in, which is also the environment that runs them.
#pragma once

#include <gmock/gmock.h>

#include "base/errors.hpp"
#include "dae/build.hpp"
#include "dae/evaluate.hpp"
#include "dae/print.hpp"

namespace trimtab::dae {

using base::error_of;

inline Expr op(Op operation, std::vector<Expr> operands) {
  return dae::apply(operation, std::move(operands));
}

inline Statement assign(Expr target, Expr value) {
  return {Assign{std::move(target), std::move(value)}};
}

inline Value reals(const std::vector<double>& elements) {
  return {Type::real, {std::ssize(elements)}, {elements.begin(), elements.end()}};
}

/// Adds a local to a function that is being written.
inline Expr declare(Function& function, std::string name, Type type = Type::real,
                    Shape shape = {}) {
  function.locals.push_back({std::move(name), type, shape});
  return local(static_cast<LocalId>(function.locals.size() - 1), type, std::move(shape));
}

class Workbench : public testing::Test, public Environment, public Externals {
public:
  Value value(const Reference& variable, base::Span /*use*/) override {
    return values.at(index_of(variable.variable));
  }
  const Function& function(FunctionId id) override { return model[id]; }
  Externals& externals() override { return *this; }
  void warn(const std::string& message, base::Span /*span*/) override {
    warnings.push_back(message);
  }

  /// Every external function counts its calls, doubles its last argument and returns the count.
  Value call(const Function& /*function*/, std::vector<Value>& arguments) override {
    for (std::int64_t offset = 0; offset < arguments.back().size(); ++offset) {
      arguments.back().set(offset, 2 * arguments.back().real(offset));
    }
    return Value(static_cast<double>(++external_calls));
  }

  Expr variable(std::string name, const Value& initial) {
    model.variables.push_back(
        {.name = std::move(name), .type = initial.type(), .shape = initial.shape()});
    values.push_back(initial);
    return reference({static_cast<VariableId>(values.size() - 1)}, initial.type(), initial.shape());
  }

  FunctionId add(Function added) {
    model.functions.push_back(std::move(added));
    return static_cast<FunctionId>(model.functions.size() - 1);
  }

  Expr call_of(FunctionId id, std::vector<Expr> arguments, int output = 0) {
    const LocalVariable& result = model[id].locals.at(index_of(model[id].input_count + output));
    return dae::call({id, output}, result.type, result.shape, std::move(arguments));
  }

  std::string show(const Expr& expr) const { return print(expr, model); }
  Value run(const Expr& expr) { return evaluate(expr, *this); }
  std::string failure(const Expr& expr) {
    return error_of([&] { run(expr); }).code;
  }

  Model model;
  std::vector<Value> values;
  std::vector<std::string> warnings;
  int external_calls = 0;

  const Expr x = variable("x", Value(0.7));
  const Expr y = variable("y", Value(1.9));
  const Expr v = variable("v", reals({2, 0, 5}));
  const IteratorId i_id = fresh_iterator();
  const IteratorId j_id = fresh_iterator();
  const Expr i = iterator(i_id);
  const Expr j = iterator(j_id);
};

}  // namespace trimtab::dae
