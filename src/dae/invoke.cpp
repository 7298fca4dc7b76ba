// Runs the statements of functions.
#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostic.hpp"
#include "base/limits.hpp"
#include "dae/evaluator.hpp"

namespace trimtab::dae {
namespace {

using base::Span;

std::uintptr_t stack_position() {
  return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
}

[[noreturn]] void wrong_size(const LocalVariable& variable, const Shape& shape, const Value& given,
                             Span span) {
  base::fail("size-mismatch",
             fmt::format("'{}' is a {}, but is given a {}", variable.name,
                         describe(variable.type, shape), describe(given.type(), given.shape())),
             span);
}

/// Leads from a fault deep in a library back to the user's own line. Of a long chain of calls,
/// keeps the innermost few and the outermost.
base::Error located(const base::Error& error, const Function& function, Span site) {
  constexpr std::size_t most_notes = 4;
  base::Diagnostic diagnostic = error.diagnostic();
  if (!diagnostic.span.known()) {
    diagnostic.span = site.known() ? site : function.span;
  } else if (site.known() && site != diagnostic.span) {
    if (diagnostic.notes.size() >= most_notes) {
      diagnostic.notes.pop_back();
    }
    diagnostic.notes.push_back({fmt::format("in this call of '{}'", function.name), site});
  }
  return base::Error(std::move(diagnostic), error.fault());
}

/// One run of one function.
class Activation {
public:
  Activation(Evaluation& evaluation, const Function& function, std::span<Value> locals)
      : evaluation_(&evaluation),
        function_(&function),
        locals_(locals),
        frame_(evaluation, locals) {}

  void run() {
    run(function_->body);
    if (function_->external) {
      call_external(*function_->external);
    }
  }

private:
  enum class Flow : std::uint8_t { next, leave_loop, leave_function };

  Flow run(const Statements& statements) {
    for (const Statement& statement : statements) {
      step(statement.span);
      const Flow flow =
          std::visit([&](const auto& kind) { return run(kind, statement.span); }, statement.kind);
      if (flow != Flow::next) {
        return flow;
      }
    }
    return Flow::next;
  }

  void step(Span span) {
    evaluation_->spend(1, span);
    frame_.forget();
  }

  Flow run(const Assign& assign, Span span) {
    store(assign.target, frame_.value(assign.value), span);
    return Flow::next;
  }

  Flow run(const Invoke& invoke, Span span) {
    std::vector<Value> outputs = frame_.outputs(invoke.call);
    for (std::size_t position = 0; position < invoke.targets.size(); ++position) {
      if (invoke.targets[position]) {
        store(invoke.targets[position], std::move(outputs.at(position)), span);
      }
    }
    return Flow::next;
  }

  Flow run(const Declare& declare, Span span) {
    const LocalVariable& variable = function_->locals.at(index_of(declare.local));
    Shape shape;
    for (const Expr& size : declare.sizes) {
      shape.push_back(frame_.integer(size));
      if (shape.back() < 0) {
        base::fail("size-mismatch",
                   fmt::format("'{}' would have the negative size {}", variable.name, shape.back()),
                   span);
      }
    }
    evaluation_->spend(element_count(shape), span);
    locals_[index_of(declare.local)] = Value::zeros(variable.type, std::move(shape));
    return Flow::next;
  }

  Flow run(const If& choice, Span /*span*/) {
    return run(frame_.boolean(choice.condition) ? choice.then : choice.otherwise);
  }

  Flow run(const For& counted, Span span) {
    std::int64_t next = frame_.integer(counted.first);
    const std::int64_t stride = frame_.integer(counted.step);
    const std::int64_t last = frame_.integer(counted.last);
    if (stride == 0) {
      base::fail("domain", "the step of this range is zero", span);
    }

    Frame::Loop loop(frame_, counted.iterator);
    Flow flow = Flow::next;
    while (flow == Flow::next && (stride > 0 ? next <= last : next >= last)) {
      step(span);
      loop.move_to(next);
      flow = run(counted.body);
      if (__builtin_add_overflow(next, stride, &next)) {
        break;
      }
    }
    return after_loop(flow);
  }

  Flow run(const While& loop, Span span) {
    Flow flow = Flow::next;
    while (flow == Flow::next && frame_.boolean(loop.condition)) {
      flow = run(loop.body);
      step(span);
    }
    return after_loop(flow);
  }

  static Flow after_loop(Flow flow) { return flow == Flow::leave_loop ? Flow::next : flow; }
  static Flow run(const Break& /*statement*/, Span /*span*/) { return Flow::leave_loop; }
  static Flow run(const Return& /*statement*/, Span /*span*/) { return Flow::leave_function; }

  Flow run(const Assert& assertion, Span span) {
    if (frame_.boolean(assertion.condition)) {
      return Flow::next;
    }
    const std::string message = assertion.message ? frame_.value(assertion.message).string() : "";
    if (!assertion.warning) {
      base::fail("assertion", message.empty() ? "assertion failed" : "assertion failed: " + message,
                 span);
    }
    evaluation_->environment().externals().warn(message, span);
    return Flow::next;
  }

  /// `When`, `Terminate` and `Reinit`.
  template <class OfModels>
  static Flow run(const OfModels& /*statement*/, Span span) {
    base::fail("not-constant", "this statement can run only in a model, not in a function", span);
  }

  void store(const Expr& target, Value value, Span span) {
    Value& storage = frame_.storage(target);
    if (target.operands().empty()) {
      store(std::get<Local>(target.kind()).local, std::move(value), span);
      return;
    }
    const std::int64_t offset =
        frame_.offset(storage, target.operands(), target.span().known() ? target.span() : span);
    frame_.forget();
    storage.set(offset, value.at(0));
  }

  void store(LocalId local, Value value, Span span) {
    const LocalVariable& variable = function_->locals.at(index_of(local));
    Value& storage = locals_[index_of(local)];
    const Shape& shape = variable.flexible ? variable.shape : storage.shape();
    if (!compatible(shape, value.shape())) {
      wrong_size(variable, shape, value, span);
    }
    frame_.forget();
    storage = value.type() == variable.type ? std::move(value) : value.converted(variable.type);
  }

  void call_external(const External& external) {
    frame_.forget();
    std::vector<Value> arguments;
    arguments.reserve(external.arguments.size());
    for (const Expr& argument : external.arguments) {
      arguments.push_back(frame_.value(argument));
    }

    Value result = evaluation_->environment().externals().call(*function_, arguments);

    for (std::size_t position = 0; position < arguments.size(); ++position) {
      const Expr& argument = external.arguments[position];
      const auto* local = argument.as<Local>();
      if (local != nullptr && argument.operands().empty() &&
          index_of(local->local) >= index_of(function_->input_count)) {
        store(local->local, std::move(arguments[position]), function_->span);
      }
    }
    if (external.result) {
      store(*external.result, std::move(result), function_->span);
    }
  }

  Evaluation* evaluation_;
  const Function* function_;
  std::span<Value> locals_;
  Frame frame_;
};

void check_inputs(const Function& function, std::vector<Value>& inputs, Span site) {
  if (std::ssize(inputs) != function.input_count) {
    base::internal_error(fmt::format("'{}' takes {} inputs, not {}", function.name,
                                     function.input_count, inputs.size()),
                         site);
  }
  for (std::size_t position = 0; position < inputs.size(); ++position) {
    const LocalVariable& variable = function.locals[position];
    Value& input = inputs[position];
    if (!compatible(variable.shape, input.shape())) {
      wrong_size(variable, variable.shape, input, site);
    }
    if (input.type() != variable.type) {
      input = input.converted(variable.type);
    }
  }
}

void add_other_locals(Evaluation& evaluation, const Function& function,
                      std::vector<Value>& locals) {
  locals.reserve(function.locals.size());
  for (const LocalVariable& variable : std::span(function.locals).subspan(locals.size())) {
    Shape shape = variable.shape;
    std::replace(shape.begin(), shape.end(), unknown_size, std::int64_t{0});
    evaluation.spend(element_count(shape), function.span);
    locals.push_back(Value::zeros(variable.type, std::move(shape)));
  }
}

}  // namespace

Evaluation::Evaluation(Environment& environment)
    : environment_(&environment), stack_start_(stack_position()) {}

void Evaluation::spend(std::int64_t steps, Span span) {
  if (steps > base::limits::evaluation_steps - steps_) {
    base::fail(
        "limit",
        fmt::format("evaluating this takes more than {} steps", base::limits::evaluation_steps),
        span, "look for a loop that never ends, or an array far larger than intended");
  }
  steps_ += std::max<std::int64_t>(steps, 0);
}

std::vector<Value> Evaluation::invoke(const Function& function, std::vector<Value> inputs,
                                      Span site) {
  // Each call may sit at the bottom of a deep expression, so their number does not bound the stack.
  if (call_depth_ >= base::limits::call_depth ||
      stack_start_ > stack_position() + (base::limits::stack_bytes / 4)) {
    base::fail("limit", fmt::format("calls of '{}' are nested {} deep", function.name, call_depth_),
               site, "look for a recursion that never ends");
  }

  std::vector<Value> locals = std::move(inputs);
  ++call_depth_;
  try {
    spend(1, site);
    check_inputs(function, locals, site);
    add_other_locals(*this, function, locals);
    Activation(*this, function, locals).run();
  } catch (const base::Error& error) {
    throw located(error, function, site);
  }
  --call_depth_;

  locals.erase(locals.begin() + function.input_count + function.output_count, locals.end());
  locals.erase(locals.begin(), locals.begin() + function.input_count);
  return locals;
}

std::vector<Value> invoke(const Function& function, std::vector<Value> inputs,
                          Environment& environment) {
  return Evaluation(environment).invoke(function, std::move(inputs), {});
}

}  // namespace trimtab::dae
