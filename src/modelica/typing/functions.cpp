#include "modelica/typing/functions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"
#include "modelica/typing/statements.hpp"

namespace trimtab::modelica {
namespace {

using syntax::Causality;

/// Tells apart the specialisations of one function.
std::string fingerprint(const Values& values) {
  std::string text;
  for (const Value& value : values) {
    text += fmt::format("{}:{}:{}:{}({})", value.name, static_cast<int>(value.type.kind),
                        static_cast<const void*>(value.type.of), value.rank(),
                        fingerprint(value.fields));
  }
  return text;
}

const syntax::Modification* annotation_of(const Routine& routine, std::string_view name) {
  for (const Scope* scope : routine.instance->scopes) {
    if (const syntax::Modification* found =
            syntax::find_annotation(*scope->owner->definition, name)) {
      return found;
    }
  }
  return nullptr;
}

class SignatureBuilder {
public:
  SignatureBuilder(Context& context, Routine& routine, const Values& passed)
      : context_(&context), routine_(&routine), passed_(&passed) {}

  void run() {
    std::vector<Component*> others;
    for (Member* member : routine_->instance->components) {
      Component& component = context_->tree().component_of(*member);
      check(component);
      const Causality causality = component.prefixes.causality;
      (causality == Causality::input
           ? routine_->inputs
           : (causality == Causality::output ? routine_->outputs : others))
          .push_back(&component);
    }

    dae::Function& function = routine_->function;
    function.input_count = add_all(routine_->inputs);
    function.output_count = add_all(routine_->outputs);
    routine_->frame.input_count = static_cast<std::size_t>(function.input_count);
    add_all(others);
  }

private:
  static void check(const Component& component) {
    const bool is_formal = component.prefixes.causality != Causality::none;
    if (is_formal == component.is_protected) {
      base::fail("restriction",
                 is_formal ? "a function's inputs and outputs cannot be protected"
                           : "a function's public variables must be inputs or outputs",
                 component.span());
    }
    if (component.kind() == Kind::structure && !component.is_record()) {
      base::fail("restriction",
                 "a function cannot have components that are models, blocks or connectors",
                 component.span());
    }
    if (component.kind() == Kind::function && component.prefixes.causality != Causality::input) {
      base::fail("restriction", "only an input can be of a function type", component.span());
    }
    if (component.declaration->condition != nullptr) {
      base::fail("restriction", "a function's variables cannot be conditional", component.span());
    }
  }

  /// Returns the number of locals that they take.
  int add_all(const std::vector<Component*>& components) {
    const std::size_t before = routine_->leaves.size();
    for (Component* component : components) {
      add(*component);
    }
    return static_cast<int>(routine_->leaves.size() - before);
  }

  void add(Component& component) {
    if (component.is_constant()) {
      return;
    }
    if (component.kind() == Kind::structure) {
      for (Member* field : elements_of(*context_, component)[0]->components) {
        add(context_->tree().component_of(*field));
      }
    } else if (component.kind() == Kind::function) {
      add_functional(component);
    } else {
      context_->facts(component).local =
          add_local({component.name, storage_type(type_of(*component.type))}, &component);
    }
  }

  /// The arguments that were bound to a function that is passed in become further inputs.
  void add_functional(Component& component) {
    for (const Value& value : *passed_) {
      if (value.name == component.member->name) {
        context_->facts(component).argument = mirror(value, component.name);
      }
    }
  }

  Value mirror(Value value, const std::string& name) {
    for (Value& field : value.fields) {
      field = mirror(field, fmt::format("{}.{}", name, field.name));
    }
    if (!value.type.has_fields()) {
      const dae::Shape shape(value.rank(), dae::unknown_size);
      value.expr = dae::local(add_local({name, value.expr.type(), shape}, nullptr),
                              value.expr.type(), shape);
    } else if (value.rank() > 0) {
      base::fail("unsupported",
                 "binding an array of records to a function that is passed on is not supported",
                 value.expr.span());
    }
    return value;
  }

  dae::LocalId add_local(dae::LocalVariable local, Component* leaf) {
    routine_->frame.locals.push_back(std::move(local));
    routine_->leaves.push_back(leaf);
    return static_cast<dae::LocalId>(routine_->leaves.size() - 1);
  }

  Context* context_;
  Routine* routine_;
  const Values* passed_;
};

/// The statements that check the inputs' sizes and give the other variables theirs and their
/// values.
class Prologue {
public:
  Prologue(Context& context, Routine& routine)
      : context_(&context), routine_(&routine), states_(routine.leaves.size()) {}

  dae::Statements run() {
    // This settles the shape of each local, used or not.
    for (Component* leaf : routine_->leaves) {
      if (leaf != nullptr) {
        value_of(*context_, *leaf, {});
      }
    }
    for (std::size_t local = 0; local < routine_->leaves.size(); ++local) {
      if (local >= routine_->frame.input_count) {
        prepare(local);
      } else if (routine_->leaves[local] != nullptr) {
        check_input(*routine_->leaves[local]);
      }
    }
    return std::move(statements_);
  }

private:
  enum class State : std::uint8_t { waiting, sizing, sized, ready };

  void check_input(Component& input) {
    const Expr whole = value_of(*context_, input, {}).expr;
    const Exprs sizes = local_sizes(*context_, input);
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      if (sizes[i]) {
        require(sizes[i], {});
        agree({.context = context_, .checks = &statements_},
              dae::size_of(whole, static_cast<int>(i)), sizes[i], input.span(), [&] {
                return fmt::format("the input '{}' of '{}' has the wrong size", input.name,
                                   routine_->function.name);
              });
      }
    }
  }

  /// A variable's own sizes are there before its value.
  void require(const Expr& expr, std::optional<std::size_t> sized) {
    dae::walk(expr, [&](const Expr& node) {
      const auto* local = node.as<dae::Local>();
      if (local != nullptr && dae::index_of(local->local) >= routine_->frame.input_count) {
        prepare(dae::index_of(local->local));
      }
      const auto* measured =
          node.as<dae::Size>() != nullptr ? node.operand(0).as<dae::Local>() : nullptr;
      return measured == nullptr || dae::index_of(measured->local) != sized;
    });
  }

  void prepare(std::size_t local) {
    Component& variable = *routine_->leaves[local];
    if (states_[local] == State::ready) {
      return;
    }
    if (states_[local] != State::waiting) {
      fail_cycle(variable, states_[local] == State::sizing ? "size" : "value");
    }

    states_[local] = State::sizing;
    const Expr whole = value_of(*context_, variable, {}).expr;
    if (!whole.is_scalar()) {
      declare(local, variable);
    }

    states_[local] = State::sized;
    if (const std::optional<Value>& binding = binding_of(*context_, variable)) {
      require(binding->expr, local);
      Exprs leading = dae::sizes_of(whole);
      leading.resize(leading.size() - binding->rank());
      statements_.push_back(
          {dae::Assign{whole, fill(*binding, leading, variable.span()).expr}, variable.span()});
    }
    states_[local] = State::ready;
  }

  void declare(std::size_t local, Component& variable) {
    Exprs sizes = local_sizes(*context_, variable);
    bool& flexible = routine_->frame.locals[local].flexible;
    for (Expr& size : sizes) {
      // A field's size may rest on other fields, which change when the record is assigned.
      flexible = flexible || !size ||
                 (variable.parent->component != nullptr && mentions_sibling(size, variable));
      size = size ? size : dae::integer(0);
      require(size, {});
    }
    statements_.push_back(
        {dae::Declare{static_cast<dae::LocalId>(local), std::move(sizes)}, variable.span()});
  }

  [[nodiscard]] bool mentions_sibling(const Expr& size, const Component& field) const {
    return dae::contains(size, [&](const Expr& node) {
      const auto* local = node.as<dae::Local>();
      const Component* leaf =
          local != nullptr ? routine_->leaves[dae::index_of(local->local)] : nullptr;
      return leaf != nullptr && leaf->parent == field.parent;
    });
  }

  Context* context_;
  Routine* routine_;
  std::vector<State> states_;
  dae::Statements statements_;
};

bool translate_body(Context& context, Routine& routine) {
  const syntax::Section* algorithm = nullptr;
  Scope* home = nullptr;
  for (Scope* scope : routine.instance->scopes) {
    for (const syntax::Section& section : scope->body().sections) {
      if (home != nullptr && algorithm != &section) {
        base::fail("restriction",
                   "a function can have only one algorithm section or external clause",
                   section.span);
      }
      algorithm = &section;
      home = scope;
    }
    if (scope->body().external) {
      if (home != nullptr) {
        base::fail("restriction",
                   "a function can have only one algorithm section or external clause",
                   scope->body().external->span);
      }
      home = scope;
    }
  }

  if (algorithm != nullptr) {
    return translate_statements({&context, home, &routine.frame}, *algorithm,
                                routine.function.body);
  }
  if (home != nullptr) {
    translate_external(context, routine, *home);
  }
  return true;
}

/// A short definition within a model may bind a function's variables to the model's parameters.
void fold_parameters(Context& context, Routine& routine) {
  routine.function.body = dae::map_expressions(routine.function.body, [&](const Expr& expr) {
    return dae::replace(expr, [&](const Expr& node) {
      const auto* reference = node.as<dae::Reference>();
      if (reference == nullptr) {
        return Expr();
      }
      return dae::element(dae::literal(context.value(*reference, node.span())), node.operands());
    });
  });
}

bool calls_impure(const dae::Statements& body) {
  bool found = false;
  dae::for_each_expression(body, [&](const Expr& expr) {
    found = found || dae::contains(expr, [](const Expr& node) {
              return node.as<dae::Call>() != nullptr && node.as<dae::Call>()->site != 0;
            });
  });
  return found;
}

bool names_input(const syntax::Modification& options, std::string_view option,
                 const Component& leaf) {
  const Component* input = &leaf;
  while (input->parent->component != nullptr) {
    input = input->parent->component;
  }
  return std::any_of(
      options.arguments.begin(), options.arguments.end(), [&](const syntax::Argument& argument) {
        const syntax::Expression* value =
            argument.modification != nullptr ? argument.modification->value : nullptr;
        const auto* name = value != nullptr ? value->as<syntax::Name>() : nullptr;
        return name != nullptr && syntax::dotted(argument.name) == option &&
               syntax::dotted(*name) == input->member->name;
      });
}

/// One that does not fit the rules of section 12.7.1 is passed over, and the body serves instead.
void add_derivative(Context& context, Routine& routine, Scope& scope,
                    const syntax::Modification& annotation) {
  const auto* name = annotation.value != nullptr ? annotation.value->as<syntax::Name>() : nullptr;
  if (name == nullptr) {
    return;
  }
  Routine& derived =
      signature_of(context, context.tree().lookup_class(&scope, *name), {}, name->span);

  dae::Derivative derivative{derived.id};
  for (int input = 0; input < routine.function.input_count; ++input) {
    const Component* leaf = routine.leaves[dae::index_of(input)];
    if (leaf == nullptr || leaf->kind() != Kind::real) {
      continue;
    }
    if (names_input(annotation, "zeroDerivative", *leaf)) {
      derivative.constant.push_back(input);
    } else if (!names_input(annotation, "noDerivative", *leaf)) {
      derivative.differentiated.push_back(input);
    }
  }

  // A higher order appends only the derivatives of the inputs that the last order appended.
  std::vector<int>& inputs = derivative.differentiated;
  const std::ptrdiff_t appended = derived.function.input_count - routine.function.input_count;
  if (syntax::find_argument(&annotation, "order") != nullptr && appended >= 0 &&
      appended < std::ssize(inputs)) {
    inputs.erase(inputs.begin(), inputs.end() - appended);
  }
  const auto outputs = routine.frame.locals.begin() + routine.function.input_count;
  const auto real_outputs = std::count_if(
      outputs, outputs + routine.function.output_count,
      [](const dae::LocalVariable& output) { return output.type == dae::Type::real; });
  if (appended == std::ssize(inputs) && derived.function.output_count == real_outputs) {
    complete(context, derived);
    routine.function.derivatives.push_back(std::move(derivative));
  }
}

void add_derivatives(Context& context, Routine& routine) {
  for (Scope* scope : routine.instance->scopes) {
    for (const syntax::Modification* annotation : scope->body().annotations) {
      for (const syntax::Argument& argument : annotation->arguments) {
        if (argument.modification != nullptr && syntax::dotted(argument.name) == "derivative") {
          add_derivative(context, routine, *scope, *argument.modification);
        }
      }
    }
  }
}

bool wants_inlining(const Routine& routine) {
  const dae::Function& function = routine.function;
  if (function.external || function.impure || annotation_of(routine, "derivative") != nullptr) {
    return false;
  }
  const syntax::Modification* wish = annotation_of(routine, "Inline");
  if (syntax::says_true(wish) || syntax::says_true(annotation_of(routine, "LateInline"))) {
    return true;
  }
  const auto* only =
      function.body.size() == 1 ? std::get_if<dae::Assign>(&function.body[0].kind) : nullptr;
  return wish == nullptr && only != nullptr && only->value.is_scalar();
}

Routine& make_routine(Context& context, Class& function, const Values& passed, Span use) {
  const Resolved& resolved = context.tree().resolve(function);
  if (resolved.kind != Kind::function) {
    base::fail("type", fmt::format("'{}' is no function", function.full_name()), use);
  }
  if (resolved.end->definition->as<syntax::PartialDerivative>() != nullptr) {
    base::fail("unsupported", "partial derivatives of functions ('= der(f, x)') are not supported",
               resolved.end->definition->name_span);
  }

  Instance& instance = context.tree().instantiate(function, function.modifiers, Storage::function);
  Routine& routine = context.routines.emplace_back(
      Routine{static_cast<dae::FunctionId>(context.routines.size()), &function, &instance});
  routine.frame.is_function = true;
  routine.function.name = function.full_name();
  routine.function.span = resolved.end->definition->name_span;
  routine.function.impure =
      std::any_of(instance.scopes.begin(), instance.scopes.end(),
                  [](const Scope* scope) { return scope->owner->definition->impure; });
  context.frames[&instance] = &routine.frame;
  SignatureBuilder(context, routine, passed).run();
  return routine;
}

}  // namespace

Routine& signature_of(Context& context, Class& function, const Values& passed, Span use) {
  context.check_stack(use);
  return *context.specialisations[{&function, fingerprint(passed)}].get(
      [&] { return &make_routine(context, function, passed, use); },
      [&] {
        base::fail("cycle",
                   fmt::format("the inputs of '{}' depend on a call of it", function.full_name()),
                   use);
      });
}

void complete(Context& context, Routine& routine) {
  if (routine.stage == Routine::Stage::declared) {
    routine.stage = Routine::Stage::translating;
    bool sound = false;
    context.attempt([&] {
      routine.function.body = Prologue(context, routine).run();
      const bool translated = translate_body(context, routine);
      fold_parameters(context, routine);
      sound = translated;
    });

    routine.function.locals = routine.frame.locals;
    routine.function.impure = routine.function.impure || calls_impure(routine.function.body);
    routine.inlines = wants_inlining(routine);
    routine.generates_events = syntax::says_true(annotation_of(routine, "GenerateEvents"));
    routine.stage = sound ? Routine::Stage::complete : Routine::Stage::broken;
    if (sound) {
      add_derivatives(context, routine);
    }
  }
  if (routine.stage == Routine::Stage::broken) {
    throw Reported();
  }
}

}  // namespace trimtab::modelica
