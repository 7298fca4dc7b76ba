#include "backend/c/values.hpp"

#include <fmt/core.h>

#include "backend/c/lines.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::c {

using namespace kernel;

void Values::bind(Value value, const Place& place, bool is_int) {
  bound_[value] = {place.text, Level::primary, place.type, is_int, range(value)};
}

Expression Values::operator[](Value value) {
  used_values_.insert(value);
  return plan_[value].inlined ? defining(value) : bound_.at(value);
}

Expression Values::defining(Value value) {
  const Statement& statement = *plan_[value].definition;
  if (const auto* known = as<Constant>(statement)) {
    return constant_expression(function_.type(value), known->bits);
  }
  if (const auto* compute = as<Compute>(statement)) {
    return operation(*compute);
  }
  if (const auto* load = as<Load>(statement)) {
    const Place place = element(load->buffer, load->offset);
    return {place.text, Level::primary, place.type, false, range(value)};
  }
  if (const auto* branch = as<If>(statement)) {
    Expression chosen = choice((*this)[branch->condition], (*this)[branch->then_yields[0]],
                               (*this)[branch->otherwise_yields[0]]);
    chosen.range = range(value);
    return chosen;
  }

  const Call& called = *as<Call>(statement);
  const Value result = unit_.prepared.program[called.function].results[0];
  return {call(called), Level::primary, unit_.type(called.function, result), false, range(value)};
}

const Constant* Values::constant(Value value) const {
  return plan_[value].definition != nullptr ? as<Constant>(*plan_[value].definition) : nullptr;
}

std::optional<std::pair<Value, Value>> Values::bounded(const Compute& compute) const {
  if (compute.op != Op::min && compute.op != Op::max) {
    return std::nullopt;
  }
  const Type type = function_.type(compute.result);
  const std::size_t at = constant(compute.operands[0]) != nullptr ? 0 : 1;
  const Constant* bound = constant(compute.operands[at]);
  if (bound == nullptr || (is_float(type) && !is_plain_bound(type, bound->bits))) {
    return std::nullopt;
  }
  return std::pair(compute.operands[1 - at], bound->result);
}

std::optional<Expression> Values::as_clamp(const Compute& outer) {
  const auto first = bounded(outer);
  const Compute* inner =
      first && plan_[first->first].inlined ? as<Compute>(*plan_[first->first].definition) : nullptr;
  const auto second = inner != nullptr && inner->op != outer.op ? bounded(*inner) : std::nullopt;
  if (!second) {
    return std::nullopt;
  }

  const Expression low = defining((outer.op == Op::max ? first : second)->second);
  const Expression high = defining((outer.op == Op::max ? second : first)->second);
  if (evaluate(Op::less, function_.type(outer.result), Type::boolean,
               {*low.constant, *high.constant}) == 0) {
    return std::nullopt;
  }
  Expression clamped = clamp((*this)[second->first], low, high, unit_.helpers);
  clamped.range = range(outer.result);
  return clamped;
}

Expression Values::operation(const Compute& compute) {
  if (auto clamped = as_clamp(compute)) {
    return *clamped;
  }
  std::vector<Expression> operands;
  for (const Value operand : compute.operands) {
    operands.push_back((*this)[operand]);
  }
  return spell({compute.op, function_.type(compute.operands[0]), function_.type(compute.result),
                fact(compute.result)},
               std::move(operands), unit_.helpers);
}

std::string Values::name(BufferId buffer) {
  used_buffers_.insert(buffer);
  switch (unit_.prepared.program[buffer].storage) {
    case Storage::instance:
      is_self_used_ = true;
      return "self->" + unit_.api[buffer].path;
    case Storage::constant:
      return unit_.tables.at(buffer);
    default:
      return buffers_.at(buffer);
  }
}

Place Values::element(BufferId buffer, Value offset) {
  if (!unit_.is_array(buffer)) {
    return {name(buffer), unit_.type(buffer)};
  }
  // Compilers warn of a subscript that is a char.
  const Expression index = (*this)[offset];
  const std::string text =
      index.type < Type::i16 ? "(int)" + index.within(Level::unary) : index.text;
  return {fmt::format("{}[{}]", name(buffer), text), unit_.type(buffer)};
}

std::string Values::address(BufferId buffer) {
  return (unit_.is_array(buffer) ? "" : "&") + name(buffer);
}

std::string Values::call(const Call& call, const std::vector<std::string>& results) {
  const Signature& signature = unit_.signatures.at(call.function);
  const Function& callee = unit_.prepared.program[call.function];
  is_self_used_ = is_self_used_ || signature.takes_self;

  std::vector<std::string> arguments{signature.takes_self ? "self" : ""};
  for (std::size_t at = 0; at < call.arguments.size(); ++at) {
    arguments.push_back(
        assigned((*this)[call.arguments[at]], unit_.type(call.function, callee.parameters[at])));
  }
  for (const BufferId buffer : call.buffers) {
    arguments.push_back(address(buffer));
  }
  arguments.insert(arguments.end(), results.begin(), results.end());
  return fmt::format("{}({})", signature.name, joined(arguments));
}

}  // namespace trimtab::backend::c
