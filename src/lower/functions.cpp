#include "lower/functions.hpp"

#include <algorithm>

#include "dae/build.hpp"
#include "dae/traverse.hpp"
#include "lower/specialise.hpp"
#include "lower/statements.hpp"

namespace trimtab::lower {

using dae::Expr;
using kernel::Builder;

namespace {

std::int64_t buffer_size(const dae::Shape& shape) {
  return std::max<std::int64_t>(dae::element_count(shape), 1);
}

/// The buffer itself if it has that type, and otherwise a copy.
BufferId converted(Builder& builder, BufferId buffer, kernel::Type type) {
  const kernel::Buffer like = builder.program()[buffer];
  if (like.type == type) {
    return buffer;
  }
  const BufferId copy = builder.local(like.name, type, like.size);
  for_each_offset(builder, 0, like.size, [&](Value offset) {
    builder.store(copy, offset, builder.convert(builder.load(buffer, offset), type));
  });
  return copy;
}

/// Makes a function of the operations on strings in an expression. The rest become its arguments.
class Outliner {
public:
  Expr outline(const Expr& expr) {
    if (expr.as<dae::Literal>() != nullptr) {
      return expr;
    }
    if (expr.is(dae::Op::concatenate) || expr.is(dae::Op::format)) {
      return outline_operands(expr);
    }
    const auto id = static_cast<dae::LocalId>(arguments.size());
    arguments.push_back(expr);
    host.function.locals.push_back({"argument", expr.type()});
    ++host.function.input_count;
    return dae::local(id, expr.type(), {});
  }

  Expr outline_operands(const Expr& expr) {
    return dae::map_operands(expr, [&](const Expr& operand) { return outline(operand); });
  }

  HostFunction host;
  std::vector<Expr> arguments;
};

}  // namespace

void fail_varying_size(base::Span span) {
  base::fail("unsupported", "the size of this array varies during the run", span,
             "arrays can change their sizes inside functions only");
}

Functions::Specialised* Functions::specialised(const Expr& call, bool use_literals) {
  const dae::FunctionId id = call.as<dae::Call>()->function;
  Key key{static_cast<std::int64_t>(id), use_literals ? 1 : 0};
  for (const Expr& argument : call.operands()) {
    key.insert(key.end(), argument.shape().begin(), argument.shape().end());
    if (use_literals) {
      key.push_back(is_sizing_literal(argument) ? 1 : 0);
      key.push_back(dae::as_integer(argument).value_or(dae::as_boolean(argument) == true ? 1 : 0));
    }
  }

  auto found = specialised_.find(key);
  if (found == specialised_.end()) {
    open_.insert(id);
    auto function =
        specialise(unit_.model[id], call.operands(), use_literals,
                   [&](const Expr& inner, int output) { return output_shape(inner, output); });
    open_.erase(id);
    found = specialised_.emplace(key, std::nullopt).first;
    if (function) {
      found->second = Specialised{std::move(*function)};
    }
  }
  return found->second ? &*found->second : nullptr;
}

Functions::Specialised* Functions::specialised(const Expr& call) {
  if (open_.contains(call.as<dae::Call>()->function)) {
    return nullptr;
  }
  Specialised* general = specialised(call, false);
  return general != nullptr ? general : specialised(call, true);
}

std::optional<dae::Shape> Functions::output_shape(const Expr& call, int output) {
  const Specialised* callee = specialised(call);
  if (callee == nullptr) {
    return std::nullopt;
  }
  return callee->function.locals[callee->function.input_count + output].shape;
}

bool Functions::gives_all_outputs(const Expr& call) {
  return specialised(call) != nullptr;
}

const dae::Function& Functions::with_fixed_sizes(const dae::Algorithm& algorithm) {
  if (const auto found = algorithms_.find(&algorithm); found != algorithms_.end()) {
    return found->second;
  }
  auto function =
      specialise({.locals = algorithm.locals, .body = algorithm.body}, {}, false,
                 [&](const Expr& call, int output) { return output_shape(call, output); });
  if (!function) {
    fail_varying_size(algorithm.span);
  }
  return algorithms_[&algorithm] = std::move(*function);
}

/// Scalar inputs are parameters, scalar outputs results, and arrays argument buffers.
kernel::FunctionId Functions::emit(const dae::Function& function) {
  Builder builder(unit_.program, function.name);
  Emitter emitter(unit_, builder);
  emitter.place = function.span;

  const int visible = function.input_count + function.output_count;
  for (int index = 0; index < visible; ++index) {
    const dae::LocalVariable& local = function.locals[index];
    const kernel::Type type = unit_.type_of(local.type);
    if (!local.shape.empty()) {
      emitter.locals.emplace_back(builder.argument(local.name, type, buffer_size(local.shape)));
    } else if (index < function.input_count) {
      emitter.locals.emplace_back(builder.parameter(type));
    } else {
      emitter.locals.emplace_back(new_local(emitter, local));
    }
  }

  emit_body(emitter, function, Checks::all);
  std::vector<Value> results;
  for (int index = function.input_count; index < visible; ++index) {
    if (function.locals[index].shape.empty()) {
      results.push_back(builder.load(std::get<BufferId>(emitter.locals[index])));
    }
  }
  return builder.finish(std::move(results));
}

std::vector<Result> Functions::call_kernel(Emitter& emitter, const Expr& call,
                                           const Specialised& callee) {
  Builder& builder = emitter.builder;
  const dae::Function& function = callee.function;
  std::vector<Value> scalars;
  std::vector<BufferId> arrays;
  for (int input = 0; input < function.input_count; ++input) {
    const Expr argument = dae::convert(call.operand(input), function.locals[input].type);
    if (argument.is_scalar()) {
      scalars.push_back(emitter.scalar(argument));
    } else {
      arrays.push_back(emitter.array(argument));
    }
  }

  std::vector<Result> results(function.output_count);
  for (int output = 0; output < function.output_count; ++output) {
    const dae::LocalVariable& local = function.locals[function.input_count + output];
    if (!local.shape.empty()) {
      arrays.push_back(
          builder.local(local.name, emitter.unit.type_of(local.type), buffer_size(local.shape)));
      results[output] = arrays.back();
    }
  }
  const std::vector<Value> values = builder.call(*callee.code, scalars, arrays);
  auto next = values.begin();
  for (Result& result : results) {
    result = std::holds_alternative<Value>(result) ? Result(*next++) : result;
  }
  return results;
}

std::vector<Result> Functions::call_host(Emitter& emitter, HostFunction host,
                                         const std::vector<Expr>& arguments) {
  Builder& builder = emitter.builder;
  std::vector<BufferId> buffers;
  for (std::size_t input = 0; input < arguments.size(); ++input) {
    const Expr argument = dae::convert(arguments[input], host.function.locals[input].type);
    host.inputs.push_back({argument.type(), argument.shape()});
    if (argument.is_scalar()) {
      buffers.push_back(builder.local("argument", kernel_type(argument.type())));
      builder.store(buffers.back(),
                    builder.convert(emitter.scalar(argument), kernel_type(argument.type())));
    } else {
      buffers.push_back(converted(builder, emitter.array(argument), kernel_type(argument.type())));
    }
  }
  for (const HostFunction::Slot& slot : host.outputs) {
    buffers.push_back(builder.local("result", kernel_type(slot.type), buffer_size(slot.shape)));
  }

  std::vector<Result> results(host.function.output_count);
  const std::vector<HostFunction::Slot> outputs = host.outputs;
  builder.host_call(unit_.add_host(std::move(host)), buffers);
  for (std::size_t index = 0; index < outputs.size(); ++index) {
    const BufferId buffer = buffers[arguments.size() + index];
    const kernel::Type type = unit_.type_of(outputs[index].type);
    results[outputs[index].position] = outputs[index].shape.empty()
                                           ? Result(builder.convert(builder.load(buffer), type))
                                           : Result(converted(builder, buffer, type));
  }
  return results;
}

std::vector<Result> Functions::call(Emitter& emitter, const Expr& call,
                                    const std::vector<Expr>& wanted) {
  const dae::FunctionId id = call.as<dae::Call>()->function;
  const dae::Function& function = unit_.model[id];
  Specialised* callee = specialised(call);

  // Where the sizes that are wanted are not those that come, the host says so when it runs.
  std::map<int, dae::Shape> shapes;
  for (int output = 0; callee != nullptr && output < function.output_count; ++output) {
    shapes[output] = callee->function.locals[function.input_count + output].shape;
  }
  for (int position = 0; position < std::ssize(wanted); ++position) {
    if (const Expr& like = wanted[position]) {
      const int output = like.same_node(call) ? call.as<dae::Call>()->output : position;
      callee = callee != nullptr && shapes[output] == like.shape() ? callee : nullptr;
      shapes[output] = like.shape();
    }
  }

  if (callee != nullptr && !function.external) {
    if (!callee->code) {
      open_.insert(id);
      callee->code = emit(callee->function);
      open_.erase(id);
    }
    return call_kernel(emitter, call, *callee);
  }

  HostFunction host{.function = function, .span = emitter.span_of(call)};
  for (const auto& [output, shape] : shapes) {
    host.outputs.push_back({function.locals[function.input_count + output].type, shape, output});
  }
  return call_host(emitter, std::move(host), call.operands());
}

Value Functions::evaluate_on_host(Emitter& emitter, const Expr& expr) {
  Outliner outliner;
  const Expr value = outliner.outline_operands(expr);
  dae::Function& function = outliner.host.function;
  const Expr output = dae::local(static_cast<dae::LocalId>(function.input_count), expr.type(), {});
  function.name = "text";
  function.locals.push_back({"result", expr.type()});
  function.output_count = 1;
  function.body = {{dae::Assign{output, value}, emitter.span_of(expr)}};
  outliner.host.outputs = {{expr.type()}};
  outliner.host.span = emitter.span_of(expr);
  return std::get<Value>(call_host(emitter, outliner.host, outliner.arguments).front());
}

void Functions::fail_on_host(Emitter& emitter, const dae::Assert& assertion, base::Span span) {
  Outliner outliner;
  const Expr message = outliner.outline(assertion.message);
  outliner.host.function.name = "assert";
  outliner.host.function.body = {
      {dae::Assert{dae::boolean(false), message, assertion.warning}, span}};
  outliner.host.span = span;
  outliner.host.warns = assertion.warning;
  call_host(emitter, outliner.host, outliner.arguments);
}

}  // namespace trimtab::lower
