#include "modelica/typing/calls.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/arrays.hpp"
#include "modelica/typing/builtins.hpp"
#include "modelica/typing/components.hpp"
#include "modelica/typing/constructors.hpp"
#include "modelica/typing/expressions.hpp"
#include "modelica/typing/functions.hpp"

namespace trimtab::modelica {
namespace {

bool has_default(const Component& input) {
  return binding_of(input.modifiers) != nullptr ||
         (input.kind() == Kind::structure && input.declaration->modification != nullptr);
}

/// Thrown where a size rests on a variable that has no value before the function runs.
struct Undetermined : std::exception {};

/// One call of a function whose arguments all have the ranks of its inputs.
class Application {
public:
  Application(const Site& site, Routine& routine, Span span)
      : site_(&site),
        context_(site.context),
        routine_(&routine),
        span_(span),
        values_(routine.leaves.size()),
        busy_(routine.leaves.size()) {}

  Outcome run(const Slots& slots, std::size_t wanted) {
    for (std::size_t i = 0; i < slots.size(); ++i) {
      if (slots[i] != nullptr) {
        pass(*routine_->inputs[i], *slots[i]);
      }
    }
    for (std::size_t local = 0; local < routine_->frame.input_count; ++local) {
      arguments_.push_back(initial_value(static_cast<dae::LocalId>(local)));
      check_sizes(local);
    }

    inlined_ = inline_call(*site_, *routine_, arguments_);
    call_ = {routine_->id, 0, routine_->function.impure ? context_->next_call_site() : 0};
    Outcome outcome{.call = inlined_ ? Expr()
                                     : dae::call(call_, dae::Type::real, {}, arguments_, span_)};
    for (std::size_t i = 0; i < wanted; ++i) {
      outcome.outputs.push_back(result(value_of(*context_, *routine_->outputs[i], span_)));
    }
    return outcome;
  }

private:
  void pass(Component& input, const Argument& argument) {
    pair_leaves(value_of(*context_, input, span_), argument.value,
                [&](const Value& formal, const Value& actual) {
                  if (const auto* local = formal.expr.as<dae::Local>()) {
                    values_[dae::index_of(local->local)] =
                        conform(actual, formal.type, formal.expr.shape(), describe_input(input),
                                argument.span)
                            .expr;
                  }
                });
  }

  [[nodiscard]] std::string describe_input(const Component& input) const {
    return fmt::format("the input '{}' of '{}'", input.name, routine_->of->definition->name);
  }

  /// The argument for an input, and otherwise what the variable's declaration binds it to.
  Expr initial_value(dae::LocalId local) {
    const std::size_t position = dae::index_of(local);
    if (values_[position]) {
      return values_[position];
    }

    Component& leaf = *routine_->leaves[position];
    const std::optional<Value>& binding = binding_of(*context_, leaf);
    if (!binding && position >= routine_->frame.input_count) {
      throw Undetermined();
    }
    if (!binding || binding->rank() != value_of(*context_, leaf, span_).rank()) {
      base::fail("arguments",
                 fmt::format("{} has no argument and no default", describe_input(leaf)), span_);
    }
    if (busy_[position]) {
      fail_cycle(leaf, "default");
    }
    busy_[position] = true;
    return values_[position] = bound(binding->expr);
  }

  Expr bound(const Expr& expr) {
    return bind_locals(*site_, expr, [&](dae::LocalId local) { return initial_value(local); });
  }

  /// Nothing where only running the function tells.
  std::optional<std::int64_t> known_size(const Expr& declared) {
    try {
      const Expr size = declared ? bound(declared) : Expr();
      return size ? dae::as_integer(site_->in_function() ? size : context_->settle(size))
                  : std::nullopt;
    } catch (const Undetermined&) {
      std::fill(busy_.begin(), busy_.end(), false);
      return std::nullopt;
    }
  }

  void check_sizes(std::size_t local) {
    Component* input = routine_->leaves[local];
    if (input == nullptr) {
      return;
    }
    dae::Shape shape;
    for (const Expr& size : local_sizes(*context_, *input)) {
      shape.push_back(known_size(size).value_or(dae::unknown_size));
    }
    const Type type = type_of(*input->type);
    arguments_[local] =
        conform({type, arguments_[local]}, type, shape, describe_input(*input), span_).expr;
  }

  /// `formal` is an output, or one of its fields, as the function's body sees it.
  Value result(Value formal) {
    if (!formal.type.has_fields()) {
      const auto* local = formal.expr.as<dae::Local>();
      formal.expr = local != nullptr ? output(dae::index_of(local->local)) : bound(formal.expr);
      return formal;
    }

    for (Value& field : formal.fields) {
      field = result(std::move(field));
    }
    if (formal.rank() > 0 && !formal.fields.empty()) {
      Exprs sizes = dae::sizes_of(formal.fields[0].expr);
      sizes.resize(formal.rank());
      formal.expr = fill(plain(dae::boolean(false)), sizes, span_).expr;
    }
    return formal;
  }

  Expr output(std::size_t local) {
    if (inlined_) {
      return (*inlined_)[local];
    }

    const dae::LocalVariable& variable = routine_->frame.locals[local];
    dae::Shape shape;
    for (const Expr& size : local_sizes(*context_, *routine_->leaves[local])) {
      const std::optional<std::int64_t> known = known_size(size);
      const bool holds = known && (!variable.flexible || dae::as_integer(size));
      shape.push_back(holds ? std::max<std::int64_t>(*known, 0) : dae::unknown_size);
    }

    dae::Call call = call_;
    call.output = static_cast<int>(local - routine_->frame.input_count);
    Expr value = dae::call(call, variable.type, shape, arguments_, span_);
    if (dae::element_count(shape) == dae::unknown_size && !site_->in_function() && can_run(value)) {
      return dae::literal(context_->evaluate(value), span_);
    }
    return value;
  }

  bool can_run(const Expr& call) {
    return std::all_of(call.operands().begin(), call.operands().end(),
                       [&](const Expr& argument) { return context_->is_evaluable(argument); }) &&
           (call_.site == 0 || site_->frame == nullptr);
  }

  const Site* site_;
  Context* context_;
  Routine* routine_;
  Span span_;
  /// By local.
  Exprs values_;
  std::vector<bool> busy_;
  Exprs arguments_;
  std::optional<Exprs> inlined_;
  dae::Call call_;
};

/// The function that is passed must take the inputs of the type that it is passed as.
void check_functional(Context& context, const Component& input, const Argument& argument) {
  const Routine& wanted = signature_of(context, *input.declared, {}, argument.span);
  const Routine& given = signature_of(context, *argument.value.type.of, {}, argument.span);
  std::vector<Component*> unbound = given.inputs;
  std::erase_if(unbound, [&](const Component* slot) {
    return argument.value.field(slot->member->name) != nullptr;
  });

  const auto begins_with = [](const std::vector<Component*>& whole,
                              const std::vector<Component*>& start) {
    return whole.size() >= start.size() &&
           std::equal(start.begin(), start.end(), whole.begin(),
                      [](const Component* left, const Component* right) {
                        return left->kind() == right->kind() &&
                               left->dimensions.size() == right->dimensions.size();
                      });
  };
  if (!begins_with(unbound, wanted.inputs) || !begins_with(given.outputs, wanted.outputs)) {
    base::fail("type",
               fmt::format("'{}' lacks the inputs and outputs of '{}'", given.function.name,
                           wanted.function.name),
               argument.span);
  }
}

/// Checks the arguments' types, and specialises the function for those that are functions.
Routine& specialise(Context& context, Routine& generic, const Slots& slots, Span span) {
  Values passed;
  for (std::size_t i = 0; i < slots.size(); ++i) {
    Component& input = *generic.inputs[i];
    if (slots[i] == nullptr) {
      if (!has_default(input) || input.kind() == Kind::function) {
        base::fail(has_default(input) ? "unsupported" : "arguments",
                   has_default(input) ? "a default for an input that is a function is not supported"
                                      : fmt::format("this call of '{}' lacks the argument '{}'",
                                                    generic.of->definition->name, input.name),
                   span);
      }
      continue;
    }

    const Value formal = value_of(context, input, span);
    const Value& actual = slots[i]->value;
    if (!accepts(formal, actual) || actual.rank() < formal.rank()) {
      base::fail(
          "type",
          fmt::format("the input '{}' of '{}' must be of type {}, but this is of type {}",
                      input.name, generic.of->definition->name, describe(formal), describe(actual)),
          slots[i]->span);
    }
    if (input.kind() == Kind::function) {
      check_functional(context, input, *slots[i]);
      passed.push_back(actual);
      passed.back().name = input.member->name;
    }
  }
  return passed.empty() ? generic : signature_of(context, *generic.of, passed, span);
}

/// The leading sizes by which arguments exceed their inputs' ranks (section 12.4.6).
std::optional<Exprs> extra_sizes(const Site& site, const Routine& routine, const Slots& slots) {
  std::optional<Value> leader;
  for (std::size_t i = 0; i < slots.size(); ++i) {
    if (slots[i] == nullptr || slots[i]->value.rank() == routine.inputs[i]->dimensions.size()) {
      continue;
    }
    Exprs sizes = dae::sizes_of(slots[i]->value.expr);
    sizes.resize(sizes.size() - routine.inputs[i]->dimensions.size());
    const Value extent = fill(plain(dae::real(0)), sizes, slots[i]->span);
    common_sizes(site, leader.value_or(extent), extent, "the arguments of this vectorised call",
                 slots[i]->span);
    leader = leader.value_or(extent);
  }
  return leader ? std::optional(dae::sizes_of(leader->expr)) : std::nullopt;
}

Value vectorised_call(const Site& site, Routine& routine, const Slots& slots, const Exprs& sizes,
                      Span span) {
  if (routine.outputs.size() != 1) {
    base::fail("type",
               fmt::format("an argument has too many dimensions, and '{}' cannot be vectorised as "
                           "it has not exactly one output",
                           routine.of->definition->name),
               span);
  }

  const auto body = [&](const Exprs& at) {
    std::deque<Argument> elements;
    Slots picked = slots;
    for (std::size_t i = 0; i < slots.size(); ++i) {
      if (slots[i] != nullptr && slots[i]->value.rank() > routine.inputs[i]->dimensions.size()) {
        picked[i] =
            &elements.emplace_back(Argument{{}, element(slots[i]->value, at), slots[i]->span});
      }
    }
    return Application(site, routine, span).run(picked, 1).outputs[0];
  };
  return tabulate(sizes, body, span);
}

Outcome call_class(const Site& site, Class& callee, const Arguments& arguments, std::size_t wanted,
                   Span span) {
  Tree& tree = site.context->tree();
  const Resolved& resolved = tree.resolve(callee);
  if (resolved.kind == Kind::enumeration) {
    return {{to_enumeration(site, type_of(resolved), arguments, span)}};
  }
  if (resolved.kind == Kind::object) {
    Member& constructor =
        tree.public_member(tree.contents(*resolved.end), {"constructor", {}, span});
    return call_function(site, tree.class_of(constructor), arguments, wanted, span);
  }
  if (resolved.end->definition->restriction == syntax::Restriction::record) {
    return {{construct(site, callee, arguments, span)}};
  }
  return call_function(site, callee, arguments, wanted, span);
}

/// A function that was passed in, or is named, with the arguments that are bound to it so far.
Value function_value(const Site& site, const syntax::Name& name) {
  Value function = translate_name(site, name);
  if (!function.type.is(Kind::function)) {
    base::fail("type", fmt::format("'{}' is no function", syntax::dotted(name)), name.span);
  }
  return function;
}

Value partial_application(const Site& site, const syntax::Call& call) {
  Value function = function_value(site, call.function);
  const Arguments arguments = translate_arguments(site, call);
  assign_slots(
      function.type.of->definition->name,
      names_of(signature_of(*site.context, *function.type.of, {}, call.function.span).inputs),
      arguments);
  for (const Argument& argument : arguments) {
    function.fields.push_back(argument.value);
    function.fields.back().name = argument.name;
  }
  return function;
}

Outcome call_passed(const Site& site, const syntax::Call& call, std::size_t wanted, Span span) {
  const Value function = function_value(site, call.function);
  Arguments arguments = translate_arguments(site, call);

  // Positional arguments pass over the inputs that are bound.
  std::vector<std::string_view> names =
      names_of(signature_of(*site.context, *function.type.of, {}, span).inputs);
  std::erase_if(names, [&](std::string_view name) { return function.field(name) != nullptr; });
  for (std::size_t i = 0; i < std::min(call.positional.size(), names.size()); ++i) {
    arguments[i].name = names[i];
  }
  for (const Value& bound : function.fields) {
    arguments.push_back({bound.name, bound, span});
  }
  return call_function(site, *function.type.of, arguments, wanted, span);
}

Outcome dispatch(const Site& site, const syntax::Call& call, std::size_t wanted, Span span) {
  if (call.partial) {
    return {{partial_application(site, call)}};
  }
  if (is_builtin(site, call.function)) {
    return {{translate_builtin(site, call, span)}};
  }
  if (!call.indices.empty()) {
    base::fail("arguments", "only sum, product, min, max and array take 'for'", span);
  }
  if (Class* callee = named_class(site, call.function)) {
    return call_class(site, *callee, translate_arguments(site, call), wanted, span);
  }
  if (site.context->tree().find(site.scope, call.function).member == nullptr) {
    site.context->tree().fail_unknown(site.scope, call.function.parts[0], builtin_names());
  }
  return call_passed(site, call, wanted, span);
}

}  // namespace

std::vector<std::string_view> names_of(const std::vector<Component*>& components) {
  std::vector<std::string_view> names;
  names.reserve(components.size());
  for (const Component* component : components) {
    names.push_back(component->member->name);
  }
  return names;
}

Slots assign_slots(std::string_view callee, const std::vector<std::string_view>& names,
                   const Arguments& arguments) {
  Slots slots(names.size());
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const Argument& argument = arguments[i];
    const std::size_t slot =
        argument.name.empty()
            ? i
            : static_cast<std::size_t>(std::find(names.begin(), names.end(), argument.name) -
                                       names.begin());
    if (slot >= names.size() && argument.name.empty()) {
      base::fail("arguments", fmt::format("'{}' takes only {} argument(s)", callee, names.size()),
                 argument.span);
    }
    if (slot >= names.size()) {
      base::fail("arguments", fmt::format("'{}' has no input '{}'", callee, argument.name),
                 argument.span, suggestion(argument.name, {names.begin(), names.end()}));
    }
    if (slots[slot] != nullptr) {
      base::fail("arguments", fmt::format("the input '{}' is given twice", names[slot]),
                 argument.span);
    }
    slots[slot] = &argument;
  }
  return slots;
}

Arguments translate_arguments(const Site& site, const syntax::Call& call) {
  Arguments arguments;
  for (const syntax::Expression* argument : call.positional) {
    arguments.push_back({{}, translate(site, *argument), argument->span});
  }
  for (const syntax::NamedArgument& argument : call.named) {
    arguments.push_back({argument.name, translate(site, *argument.value), argument.span});
  }
  return arguments;
}

bool matches(Context& context, Class& function, const Arguments& arguments, Span span) {
  const Routine& routine = signature_of(context, function, {}, span);
  std::size_t used = 0;
  for (std::size_t i = 0; i < routine.inputs.size(); ++i) {
    Component& input = *routine.inputs[i];
    const auto named =
        std::find_if(arguments.begin(), arguments.end(),
                     [&](const Argument& argument) { return argument.name == input.member->name; });
    const bool positional = i < arguments.size() && arguments[i].name.empty();
    if (!positional && named == arguments.end()) {
      if (!has_default(input)) {
        return false;
      }
      continue;
    }

    const Value formal = value_of(context, input, span);
    const Value& actual = positional ? arguments[i].value : named->value;
    if (formal.rank() != actual.rank() || !accepts(formal, actual)) {
      return false;
    }
    ++used;
  }
  return used == arguments.size();
}

Outcome call_function(const Site& site, Class& function, const Arguments& arguments,
                      std::size_t wanted, Span span) {
  Context& context = *site.context;
  Routine& generic = signature_of(context, function, {}, span);
  const std::string_view name = function.definition->name;
  if (context.tree().resolve(function).partial) {
    base::fail("partial",
               fmt::format("'{}' is partial, so it cannot be called", function.full_name()), span);
  }
  if (wanted > generic.outputs.size()) {
    base::fail("arguments",
               fmt::format("'{}' has {} output(s), but {} {} needed here", name,
                           generic.outputs.size(), wanted, wanted == 1 ? "is" : "are"),
               span);
  }

  const Slots slots = assign_slots(name, names_of(generic.inputs), arguments);
  Routine& routine = specialise(context, generic, slots, span);
  complete(context, routine);
  if (const std::optional<Exprs> sizes = extra_sizes(site, routine, slots)) {
    return {{vectorised_call(site, routine, slots, *sizes, span)}};
  }
  return Application(site, routine, span).run(slots, wanted);
}

Outcome translate_call(const Site& site, const syntax::Call& call, std::size_t wanted, Span span) {
  Outcome outcome = dispatch(site, call, wanted, span);
  if (outcome.outputs.size() < wanted) {
    base::fail("arguments", fmt::format("'{}' has only one output", syntax::dotted(call.function)),
               span);
  }
  return outcome;
}

Value translate_call(const Site& site, const syntax::Call& call, Span span) {
  return std::move(translate_call(site, call, 1, span).outputs[0]);
}

}  // namespace trimtab::modelica
