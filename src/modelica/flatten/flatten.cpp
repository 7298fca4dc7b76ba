#include "modelica/flatten/flatten.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/flatten/connections.hpp"
#include "modelica/flatten/discrete.hpp"
#include "modelica/flatten/equations.hpp"
#include "modelica/flatten/expandable.hpp"
#include "modelica/flatten/finish.hpp"
#include "modelica/flatten/settings.hpp"
#include "modelica/flatten/variables.hpp"
#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"
#include "modelica/typing/statements.hpp"

namespace trimtab::modelica {
namespace {

/// Whether an extends clause on the way to the scope says `break` of this connection.
bool is_broken(const Library& library, const Scope* scope, const syntax::Connect& connect) {
  const auto same = [&](const syntax::Name& left, const syntax::Name& right) {
    return library.same_tokens(left.span, right.span);
  };
  for (; scope != nullptr; scope = scope->derived) {
    if (scope->inherited_with == nullptr) {
      continue;
    }
    for (const syntax::Argument& argument : scope->inherited_with->arguments) {
      const auto* named =
          argument.connection != nullptr ? argument.connection->as<syntax::Connect>() : nullptr;
      if (named != nullptr &&
          ((same(named->left, connect.left) && same(named->right, connect.right)) ||
           (same(named->left, connect.right) && same(named->right, connect.left)))) {
        return true;
      }
    }
  }
  return false;
}

class Flattener {
public:
  Flattener(Context& context, const std::vector<Setting>& settings)
      : context_(&context),
        tree_(&context.tree()),
        settings_(context, settings),
        connections_(context) {}

  dae::Model run(Class& top) {
    instantiate(top);
    collect();
    settings_.report_unused(variables_);
    tree_->check_obligations();

    dae::Equations connection_equations = connect();
    context_->topology = &connections_;
    add_variables();
    for_each_section(
        [&](const Site& site, const syntax::Section& section) { add_section(site, section); });
    std::move(connection_equations.begin(), connection_equations.end(),
              std::back_inserter(model_.equations));
    context_->attempt([&] { add_experiment(); });
    tree_->check_obligations();

    if (!context_->diagnostics().has_errors()) {
      finish(*context_, emitted_, model_);
      check_discrete(model_, context_->diagnostics());
    }
    return std::move(model_);
  }

private:
  void instantiate(Class& top) {
    using enum syntax::Restriction;
    const syntax::Class& definition = *top.definition;
    const Resolved& resolved = tree_->resolve(top);
    model_.name = context_->model_name = top.full_name();
    model_.description = syntax::text_of(definition.description);
    model_.span = definition.name_span;

    if (resolved.kind != Kind::structure || !resolved.dimensions.empty() ||
        (definition.restriction != model && definition.restriction != block &&
         definition.restriction != any)) {
      base::fail("not-a-model",
                 fmt::format("'{}' is a {}, not a model or block", model_.name,
                             syntax::spelling(definition.restriction)),
                 model_.span);
    }
    if (resolved.partial) {
      base::fail("partial",
                 fmt::format("'{}' is partial, so it cannot be translated by itself", model_.name),
                 model_.span);
    }
    root_ = &tree_->instantiate(top, top.modifiers, Storage::model);
    tree_->on_component(
        [this](Component& component) { settings_.apply(component, root_->scopes.at(0)); });
  }

  /// Lists what is present, in the order of declaration.
  void collect() {
    instances_.clear();
    variables_.clear();
    collect(*root_);
  }

  void collect(Instance& instance) {
    // By position, since a missing `inner` is added on the way.
    for (std::size_t next = 0; next < instance.components.size();) {
      Member& member = *instance.components[next++];
      context_->attempt([&] { collect(member); });
    }
    check_redeclared_classes(instance);
    instances_.push_back(&instance);

    const Component* component = instance.component;
    if (component != nullptr && component->type->connector && !component->type->expandable &&
        !within_expandable(*component) &&
        component->prefixes.coupling == syntax::Coupling::potential) {
      context_->attempt([&] { check_connector(*context_, instance); });
    }
  }

  void collect(Member& member) {
    if (member.removed) {
      return;
    }
    Component& component = tree_->component_of(member);
    if (!is_present(*context_, component)) {
      return;
    }
    if (&tree_->follow_outer(member) != &member && !component.inner) {
      check_outer_sizes(component, tree_->component_of(tree_->follow_outer(member)));
      return;
    }

    check_in_model(*tree_, component);
    if (component.kind() != Kind::structure) {
      variables_.push_back(&component);
      return;
    }
    for (Instance* element : elements_of(*context_, component)) {
      collect(*element);
    }
  }

  /// They must fit their constraints even if nothing uses them.
  void check_redeclared_classes(const Instance& instance) {
    for (const auto& [name, member] : instance.members) {
      if (member->is_class() && !member->modifiers.empty()) {
        context_->attempt([&, redeclared = member] { tree_->class_of(*redeclared); });
      }
    }
  }

  void check_outer_sizes(Component& outer, Component& inner) {
    for (std::size_t i = 0; i < outer.dimensions.size(); ++i) {
      if (!outer.dimensions[i].size->is(syntax::TokenKind::colon) &&
          size_of(*context_, outer, i) != size_of(*context_, inner, i)) {
        throw base::Error(
            {"size-mismatch",
             fmt::format("the inner '{}' differs in size from this outer", inner.name),
             outer.span(),
             {{"the inner is declared here", inner.span()}}});
      }
    }
  }

  /// A class that is inherited twice gives its sections once.
  void for_each_section(const std::function<void(const Site&, const syntax::Section&)>& visit) {
    for (const Instance* instance : instances_) {
      std::unordered_set<const syntax::Class*> seen;
      for (Scope* scope : std::vector(instance->scopes.rbegin(), instance->scopes.rend())) {
        if (scope->body().sections.empty() || !seen.insert(scope->owner->definition).second) {
          continue;
        }
        for (const syntax::Section& section : scope->body().sections) {
          visit({context_, scope}, section);
        }
      }
    }
  }

  const Binder* kept(const Binder* binder) {
    return binder == nullptr
               ? nullptr
               : &binders_.emplace_back(Binder{binder->name, binder->value, kept(binder->outer)});
  }

  dae::Equations connect() {
    std::vector<PendingConnect> connects;
    for_each_section([&](const Site& outer, const syntax::Section& section) {
      find_connects(outer, section, [&](const Site& site, const syntax::Clause& clause) {
        if (section.initial || section.algorithm) {
          base::fail("restriction", "connections can be made only in an equation section",
                     clause.span);
        }
        if (const auto* invocation = clause.as<syntax::Invocation>()) {
          connections_.graph().declare(site, *invocation->call->as<syntax::Call>(), clause.span);
        } else if (!is_broken(tree_->library(), site.scope, *clause.as<syntax::Connect>())) {
          connects.push_back({site.scope, &clause, kept(site.binders)});
        }
      });
    });

    if (elaborate_expandable(*context_, connects, instances_)) {
      collect();
    }
    for (const PendingConnect& pending : connects) {
      context_->attempt([&] {
        connections_.connect(pending.site(*context_), *pending.clause->as<syntax::Connect>(),
                             pending.clause->span);
      });
    }
    return connections_.finish(variables_);
  }

  void add_variables() {
    for (Component* component : variables_) {
      context_->attempt([&] {
        if (std::optional<dae::Variable> variable =
                make_variable(*context_, *component, model_.equations)) {
          model_.variables.push_back(*std::move(variable));
          emitted_.push_back(component);
        }
      });
    }
  }

  void add_section(Site site, const syntax::Section& section) {
    if (!section.algorithm) {
      translate_equations(site, section,
                          section.initial ? model_.initial_equations : model_.equations);
      return;
    }

    Frame frame;
    site.frame = &frame;
    dae::Algorithm algorithm{.span = section.span, .component = site.scope->instance->name};
    translate_statements(site, section, algorithm.body);
    algorithm.locals = std::move(frame.locals);
    if (!algorithm.body.empty()) {
      (section.initial ? model_.initial_algorithms : model_.algorithms)
          .push_back(std::move(algorithm));
    }
  }

  /// Each setting comes from the nearest class that has it.
  void add_experiment() {
    const auto setting = [&](std::string_view name) -> std::optional<double> {
      std::vector<std::pair<const syntax::Class*, Scope*>> classes = {
          {root_->of->definition, root_->scopes.at(0)}};
      for (Scope* scope : root_->scopes) {
        classes.emplace_back(scope->owner->definition, scope);
      }
      for (const auto& [definition, scope] : classes) {
        const syntax::Modification* written =
            syntax::find_argument(syntax::find_annotation(*definition, "experiment"), name);
        if (written != nullptr && written->value != nullptr) {
          return context_
              ->evaluate(translate_scalar({context_, scope}, *written->value, Kind::real, name))
              .real();
        }
      }
      return std::nullopt;
    };
    model_.experiment = {setting("StartTime"), setting("StopTime"), setting("Interval"),
                         setting("Tolerance")};
  }

  Context* context_;
  Tree* tree_;
  Settings settings_;
  Connections connections_;
  Instance* root_ = nullptr;
  /// Each comes after its components.
  std::vector<Instance*> instances_;
  std::vector<Component*> variables_;
  /// Those of `variables_` that are in the model.
  std::vector<Component*> emitted_;
  std::deque<Binder> binders_;
  dae::Model model_;
};

}  // namespace

dae::Model flatten(Context& context, Class& top, const std::vector<Setting>& settings) {
  return Flattener(context, settings).run(top);
}

}  // namespace trimtab::modelica
