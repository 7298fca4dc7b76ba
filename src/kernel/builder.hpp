// Writes one kernel function, statement by statement. It folds constants and exact identities.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "kernel/program.hpp"

namespace trimtab::kernel {

/// Several builders may be at work on one program at a time.
class Builder {
public:
  Builder(Program& program, std::string name);

  [[nodiscard]] Program& program() { return *program_; }
  /// For setting `entry`, `cold` and `exact`.
  [[nodiscard]] Function& function() { return function_; }
  /// Adds the function to the program. The builder is spent.
  FunctionId finish(std::vector<Value> results = {});

  Value parameter(Type type);
  BufferId argument(std::string name, Type type, std::int64_t size);
  BufferId local(std::string name, Type type, std::int64_t size = 1);

  /// Constants are kept at the top of the function, so they are visible everywhere in it.
  Value constant(Type type, Bits bits);
  Value f64(double value);
  Value i64(std::int64_t value);
  Value boolean(bool value);

  [[nodiscard]] Type type(Value value) const { return function_.values[index_of(value)]; }
  /// The bits of a value that is a constant.
  [[nodiscard]] std::optional<Bits> known(Value value) const;

  /// Any operation but `convert` and `bit_cast`.
  Value compute(Op op, std::vector<Value> operands);
  Value convert(Value value, Type type);
  Value bit_cast(Value value, Type type);

  Value add(Value left, Value right) { return compute(Op::add, {left, right}); }
  Value subtract(Value left, Value right) { return compute(Op::subtract, {left, right}); }
  Value multiply(Value left, Value right) { return compute(Op::multiply, {left, right}); }
  Value divide(Value left, Value right) { return compute(Op::divide, {left, right}); }
  Value min(Value left, Value right) { return compute(Op::min, {left, right}); }
  Value max(Value left, Value right) { return compute(Op::max, {left, right}); }
  Value negate(Value value) { return compute(Op::negate, {value}); }
  Value abs(Value value) { return compute(Op::abs, {value}); }
  Value less(Value left, Value right) { return compute(Op::less, {left, right}); }
  Value less_equal(Value left, Value right) { return compute(Op::less_equal, {left, right}); }
  Value equal(Value left, Value right) { return compute(Op::equal, {left, right}); }
  Value not_equal(Value left, Value right) { return compute(Op::not_equal, {left, right}); }
  Value bit_and(Value left, Value right) { return compute(Op::bit_and, {left, right}); }
  Value bit_or(Value left, Value right) { return compute(Op::bit_or, {left, right}); }
  Value bit_not(Value value) { return compute(Op::bit_not, {value}); }
  Value select(Value condition, Value then, Value otherwise) {
    return compute(Op::select, {condition, then, otherwise});
  }

  Value load(BufferId buffer, Value offset);
  Value load(BufferId buffer) { return load(buffer, i64(0)); }
  void store(BufferId buffer, Value offset, Value value);
  void store(BufferId buffer, Value value) { store(buffer, i64(0), value); }

  /// With a constant condition, both write only the branch that is taken, in the present block.
  void when(Value condition, const std::function<void()>& then,
            const std::function<void()>& otherwise = {});
  Value choose(Value condition, const std::function<Value()>& then,
               const std::function<Value()>& otherwise);

  void loop(Value begin, Value end, const std::function<void(Value index)>& body);
  /// A loop that carries one value, and returns its last.
  Value fold(Value begin, Value end, Value initial,
             const std::function<Value(Value index, Value current)>& body);

  /// Statements may follow these three, and are never run.
  void break_loop();
  void return_early();
  void trap(std::int32_t code);

  std::vector<Value> call(FunctionId function, std::vector<Value> arguments = {},
                          std::vector<BufferId> buffers = {});
  void host_call(HostId host, std::vector<BufferId> buffers);
  void note(std::string text);

private:
  Value compute(Op op, Type result, std::vector<Value> operands);
  /// The statements that `write` adds.
  Block nested(const std::function<void()>& write);
  void append(Statement statement) { function_.body.push_back(std::move(statement)); }

  Program* program_;
  /// Its body is the block being written.
  Function function_;
  Block constants_;
  std::map<std::pair<Type, Bits>, Value> constant_values_;
  std::vector<std::optional<Bits>> known_;
};

}  // namespace trimtab::kernel
