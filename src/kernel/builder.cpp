#include "kernel/builder.hpp"

#include <iterator>

#include "base/diagnostic.hpp"
#include "kernel/fold.hpp"
#include "kernel/scalar.hpp"

namespace trimtab::kernel {

Builder::Builder(Program& program, std::string name) : program_(&program) {
  function_.name = std::move(name);
}

FunctionId Builder::finish(std::vector<Value> results) {
  function_.body.insert(function_.body.begin(), std::make_move_iterator(constants_.begin()),
                        std::make_move_iterator(constants_.end()));
  function_.results = std::move(results);
  program_->functions.push_back(std::move(function_));
  return static_cast<FunctionId>(program_->functions.size() - 1);
}

Value Builder::parameter(Type type) {
  return function_.parameters.emplace_back(function_.add(type));
}

BufferId Builder::argument(std::string name, Type type, std::int64_t size) {
  return function_.buffers.emplace_back(
      program_->add({std::move(name), type, size, Storage::argument}));
}

BufferId Builder::local(std::string name, Type type, std::int64_t size) {
  return program_->add({std::move(name), type, size, Storage::local});
}

Value Builder::constant(Type type, Bits bits) {
  if (is_integer(type)) {
    bits = integer_bits(type, integer_value(bits));
  }

  const auto [entry, is_new] = constant_values_.try_emplace({type, bits});
  if (is_new) {
    entry->second = function_.add(type);
    constants_.push_back({Constant{entry->second, bits}});
    known_.resize(function_.values.size());
    known_.back() = bits;
  }
  return entry->second;
}

Value Builder::f64(double value) {
  return constant(Type::f64, float_bits(Type::f64, value));
}

Value Builder::i64(std::int64_t value) {
  return constant(Type::i64, static_cast<Bits>(value));
}

Value Builder::boolean(bool value) {
  return constant(Type::boolean, static_cast<Bits>(value));
}

std::optional<Bits> Builder::known(Value value) const {
  return index_of(value) < known_.size() ? known_[index_of(value)] : std::nullopt;
}

Value Builder::compute(Op op, std::vector<Value> operands) {
  if (operands.size() != operand_count(op)) {
    base::internal_error(std::string("kernel: wrong number of operands for ") + name_of(op));
  }
  // Folding would hide this fault from the verifier.
  if (operands.size() > 1 && type(operands.back()) != type(operands[operands.size() - 2])) {
    base::internal_error(std::string("kernel: operands of two types for ") + name_of(op));
  }

  const Type result = is_comparison(op) ? Type::boolean : type(operands.back());
  return compute(op, result, std::move(operands));
}

Value Builder::convert(Value value, Type type) {
  return compute(Op::convert, type, {value});
}

Value Builder::bit_cast(Value value, Type type) {
  return compute(Op::bit_cast, type, {value});
}

Value Builder::compute(Op op, Type result, std::vector<Value> operands) {
  const Folded folded = fold_operation(function_, known_, op, result, operands);
  if (const auto* bits = std::get_if<Bits>(&folded)) {
    return constant(result, *bits);
  }
  if (const auto* same = std::get_if<Value>(&folded)) {
    return *same;
  }

  const Value value = function_.add(result);
  append({Compute{value, op, std::move(operands)}});
  return value;
}

Value Builder::load(BufferId buffer, Value offset) {
  const Buffer& source = program()[buffer];
  if (const auto element = known(offset); element && *element < source.data.size()) {
    return constant(source.type, source.data[*element]);
  }

  const Value value = function_.add(source.type);
  append({Load{value, buffer, offset}});
  return value;
}

void Builder::store(BufferId buffer, Value offset, Value value) {
  append({Store{buffer, offset, value}});
}

Block Builder::nested(const std::function<void()>& write) {
  Block outer = std::exchange(function_.body, {});
  if (write) {
    write();
  }
  return std::exchange(function_.body, std::move(outer));
}

void Builder::when(Value condition, const std::function<void()>& then,
                   const std::function<void()>& otherwise) {
  if (const auto holds = known(condition)) {
    if (const auto& taken = *holds != 0 ? then : otherwise) {
      taken();
    }
    return;
  }
  append({If{condition, nested(then), nested(otherwise)}});
}

Value Builder::choose(Value condition, const std::function<Value()>& then,
                      const std::function<Value()>& otherwise) {
  if (const auto holds = known(condition)) {
    return *holds != 0 ? then() : otherwise();
  }

  If branch{condition};
  branch.then = nested([&] { branch.then_yields = {then()}; });
  branch.otherwise = nested([&] { branch.otherwise_yields = {otherwise()}; });

  const Value result = function_.add(type(branch.then_yields[0]));
  branch.results = {result};
  append({std::move(branch)});
  return result;
}

void Builder::loop(Value begin, Value end, const std::function<void(Value index)>& body) {
  const Value index = function_.add(Type::i64);
  append({Loop{index, begin, end, nested([&] { body(index); })}});
}

Value Builder::fold(Value begin, Value end, Value initial,
                    const std::function<Value(Value index, Value current)>& body) {
  const Value index = function_.add(Type::i64);
  Loop::Carried carried{.initial = initial, .current = function_.add(type(initial))};
  Block block = nested([&] { carried.next = body(index, carried.current); });

  carried.result = function_.add(type(initial));
  append({Loop{index, begin, end, std::move(block), {carried}}});
  return carried.result;
}

void Builder::break_loop() {
  append({Break{}});
}

void Builder::return_early() {
  append({Return{}});
}

void Builder::trap(std::int32_t code) {
  append({Trap{code}});
}

std::vector<Value> Builder::call(FunctionId function, std::vector<Value> arguments,
                                 std::vector<BufferId> buffers) {
  const Function& callee = program()[function];
  std::vector<Value> results;
  results.reserve(callee.results.size());
  for (const Value result : callee.results) {
    results.push_back(function_.add(callee.type(result)));
  }

  append({Call{function, std::move(arguments), std::move(buffers), results}});
  return results;
}

void Builder::host_call(HostId host, std::vector<BufferId> buffers) {
  append({HostCall{host, std::move(buffers)}});
}

void Builder::note(std::string text) {
  append({Note{std::move(text)}});
}

}  // namespace trimtab::kernel
