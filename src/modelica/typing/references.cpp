// Names in expressions, with their subscripts.
#include <fmt/core.h>

#include <algorithm>

#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"

namespace trimtab::modelica {
namespace {

using dae::Op;
using syntax::Name;
using syntax::NamePart;

const Binder* find_binder(const Site& site, const Name& name) {
  for (const Binder* binder = name.global ? nullptr : site.binders; binder != nullptr;
       binder = binder->outer) {
    if (binder->name == name.parts[0].text) {
      return binder;
    }
  }
  return nullptr;
}

/// Of a range or other vector that is made in order, the first and last elements tell enough.
void check_bounds(const Expr& subscript, const Expr& size, Span span) {
  const std::optional<std::int64_t> limit = dae::as_integer(size);
  if (!limit) {
    return;
  }

  Exprs samples = {subscript};
  if (!subscript.is_scalar() && subscript.shape()[0] > 0) {
    const bool listed = subscript.as<dae::Literal>() != nullptr;
    samples = listed ? scalars_of(subscript)
                     : Exprs{dae::element(subscript, {dae::integer(1)}),
                             dae::element(subscript, {dae::size_of(subscript, 0)})};
  }
  for (const Expr& sample : samples) {
    const std::optional<std::int64_t> value = dae::as_integer(sample);
    if (value && (*value < 1 || *value > *limit)) {
      base::fail("subscript",
                 fmt::format("the subscript {} is outside the range 1 to {}", *value, *limit),
                 span);
    }
  }
}

/// Counts from 1 whatever its type. Null for `:`.
Expr translate_subscript(Site site, const syntax::Expression& written, const Expr& size,
                         std::optional<Type> index) {
  if (written.is(syntax::TokenKind::colon)) {
    return {};
  }
  if (written.is(syntax::TokenKind::kw_end)) {
    return size;
  }

  site.end = size;
  site.connects = false;
  const Value value = translate(site, written);
  const Type type = value.type;
  const bool counts =
      type.is(Kind::integer) || type.is(Kind::boolean) || type.is(Kind::enumeration);
  if (value.rank() > 1 || !(index ? accepts(*index, type) : counts)) {
    base::fail(
        "type",
        fmt::format("this subscript must be a scalar or vector of type {}, but is of type {}",
                    describe(index.value_or(Type{Kind::integer})), describe(value)),
        written.span);
  }
  if (!type.is(Kind::boolean)) {
    return value.expr;
  }
  return dae::tabulate(dae::sizes_of(value.expr), [&](const Exprs& at) {
    return dae::apply(Op::to_integer, {dae::element(value.expr, at)}) + dae::integer(1);
  });
}

/// `refine` may fold each subscript before its range is checked.
Exprs translate_subscripts(const Site& site, const syntax::Expressions& written, const Exprs& sizes,
                           const Component* component,
                           const std::function<Expr(const Expr&)>& refine) {
  if (written.size() > sizes.size()) {
    base::fail("subscript",
               sizes.empty() ? "this is no array, so it takes no subscripts"
                             : fmt::format("this array has only {} dimension(s)", sizes.size()),
               written[sizes.size()]->span);
  }

  Exprs subscripts(sizes.size());
  for (std::size_t i = 0; i < written.size(); ++i) {
    const std::optional<Type> index = component != nullptr
                                          ? std::optional(index_type(*site.context, *component, i))
                                          : std::nullopt;
    if (const Expr subscript = translate_subscript(site, *written[i], sizes[i], index)) {
      subscripts[i] = refine(subscript);
      if (!site.guarded) {
        check_bounds(subscripts[i], sizes[i], written[i]->span);
      }
    }
  }
  return subscripts;
}

Value at_span(Value value, Span span) {
  const Expr& expr = value.expr;
  if (!value.type.has_fields() && expr.operands().empty()) {
    value.expr = Expr(expr.kind(), expr.type(), expr.shape(), {}, span);
  }
  return value;
}

bool is_conditional(const Component& component) {
  return !component.added && (component.declaration->condition != nullptr ||
                              component.member->declaration->condition != nullptr);
}

class Reader {
public:
  Reader(const Site& site, const Name& name)
      : site_(&site), context_(site.context), tree_(&site.context->tree()), name_(&name) {}

  Value run() {
    if (const Binder* binder = find_binder(*site_, *name_)) {
      return within_value(binder->value, 0, nullptr);
    }

    const Found found = tree_->find(site_->scope, *name_);
    if (found.member == nullptr) {
      return time();
    }
    Member& member = tree_->follow_outer(*found.member);
    if (member.is_class()) {
      return within_class(tree_->class_of(member), 1);
    }

    Component& component = tree_->component_of(member);
    if (found.outside && !component.is_constant()) {
      throw base::Error(
          {"not-constant",
           fmt::format(
               "'{}' belongs to an enclosing class, so it must be a constant to be used here",
               member.name),
           name_->parts[0].span,
           {{"it is declared here", member.span()}}});
    }
    if (&member != found.member && name_->parts.size() > 1 && component.kind() == Kind::structure) {
      // An outer shows only what its own class has, whatever the inner adds.
      tree_->public_member(tree_->contents(*tree_->component_of(*found.member).declared),
                           name_->parts[1]);
    }
    return within_component(component, 0);
  }

private:
  [[nodiscard]] Value time() const {
    if (name_->parts.size() != 1 || name_->parts[0].text != "time" || site_->scope == nullptr) {
      tree_->fail_unknown(name_->global ? nullptr : site_->scope, name_->parts[0]);
    }

    using enum syntax::Restriction;
    const syntax::Restriction restriction = site_->scope->instance->of->definition->restriction;
    if (site_->in_function() ||
        (restriction != model && restriction != block && restriction != any)) {
      base::fail("restriction", "'time' can be used only in models and blocks", name_->span);
    }
    return within_value(plain(dae::apply(Op::time, {}, name_->span)), 0, nullptr);
  }

  /// Part `next` is the first that is still to be read.
  Value within_class(Class& owner, std::size_t next) {
    const Resolved& resolved = tree_->resolve(owner);
    if (!name_->parts[next - 1].subscripts.empty()) {
      base::fail("subscript", "a class takes no subscripts", name_->parts[next - 1].span);
    }
    if (next == name_->parts.size()) {
      if (resolved.kind != Kind::function) {
        base::fail("type",
                   fmt::format("'{}' is a class, but a value is needed here", owner.full_name()),
                   name_->span);
      }
      return make_record({Kind::function, &owner}, {});
    }
    if (resolved.kind == Kind::enumeration) {
      return literal(type_of(resolved), next);
    }

    Member& member = tree_->follow_outer(tree_->class_member(owner, name_->parts[next], true));
    if (member.is_class()) {
      return within_class(tree_->class_of(member), next + 1);
    }
    return within_component(tree_->component_of(member), next);
  }

  Value literal(Type enumeration, std::size_t position) {
    const NamePart& part = name_->parts[position];
    std::vector<std::string> names;
    for (const syntax::Declaration& candidate : literals_of(enumeration)) {
      names.emplace_back(candidate.name);
      if (candidate.name == part.text) {
        return within_value({enumeration, dae::integer(std::ssize(names), name_->span)}, position,
                            nullptr);
      }
    }
    base::fail("unknown-name",
               fmt::format("'{}' has no literal '{}'", enumeration.of->full_name(), part.text),
               part.span, suggestion(part.text, names));
  }

  /// `value` is what part `position` stands for, before its subscripts.
  Value within_value(Value value, std::size_t position, const Component* component) const {
    value = apply_subscripts(*site_, at_span(std::move(value), name_->span),
                             name_->parts[position].subscripts, 0, component, name_->span);
    while (++position < name_->parts.size()) {
      const NamePart& part = name_->parts[position];
      const Value* field = value.type.is(Kind::structure) ? value.field(part.text) : nullptr;
      if (field == nullptr) {
        base::fail("unknown-name",
                   fmt::format("'{}' is of type {}, which has no element '{}'",
                               name_->parts[position - 1].text, describe(value), part.text),
                   part.span);
      }
      value = apply_subscripts(*site_, at_span(*field, name_->span), part.subscripts, value.rank(),
                               nullptr, name_->span);
    }
    return value;
  }

  void check_presence(Component& component, const NamePart& part) const {
    if (site_->connects && !is_present(*context_, component)) {
      throw Absent();
    }
    if (!site_->connects && (is_conditional(component) || component.member->removed)) {
      throw base::Error(
          {"conditional",
           fmt::format("'{}' is {}", part.text,
                       component.member->removed
                           ? "left out by 'break'"
                           : "a conditional component, so it can be used only in connect"),
           part.span,
           {{"it is declared here", component.span()}}});
    }
  }

  Value within_component(Component& component, std::size_t position) {
    const NamePart& part = name_->parts[position];
    check_presence(component, part);
    const bool is_whole =
        component.kind() != Kind::structure || context_->facts(component).argument ||
        (component.parent->storage == Storage::function && !component.is_constant());
    if (is_whole) {
      return within_value(value_of(*context_, component, name_->span), position, &component);
    }

    const auto settle = [&](const Expr& subscript) {
      if (site_->connects) {
        return settle_size({context_}, subscript);
      }
      return site_->in_function() ? subscript : context_->settle(subscript);
    };
    const Exprs sizes = sizes_of(*context_, component);
    const Exprs subscripts =
        translate_subscripts(*site_, part.subscripts, sizes, &component, settle);
    const auto is_known = [](const Expr& subscript) {
      return !subscript || subscript.as<dae::Literal>() != nullptr;
    };
    if (std::all_of(subscripts.begin(), subscripts.end(), is_known)) {
      return gather({&component, position, subscripts}, 0, 0);
    }
    return slice(gather({&component, position, Exprs(sizes.size())}, 0, 0), subscripts, 0,
                 name_->span);
  }

  /// Some of the instances of a component, picked by literal subscripts.
  struct Picking {
    Component* component;
    std::size_t position;
    Exprs subscripts;
  };

  /// `offset` is negative once the picking has met an empty dimension.
  Value gather(const Picking& picking, std::size_t dimension, std::int64_t offset) {
    Component& component = *picking.component;
    if (dimension == picking.subscripts.size()) {
      Instance& instance =
          offset < 0 ? phantom_of(*context_, component)
                     : *elements_of(*context_, component)[static_cast<std::size_t>(offset)];
      return within_instance(instance, picking.position + 1);
    }

    const Expr size = size_of(*context_, component, dimension);
    const std::int64_t count = dae::as_integer(size).value_or(0);
    const auto next = [&](std::int64_t index) {
      check_bounds(dae::integer(index), size, name_->parts[picking.position].span);
      return gather(picking, dimension + 1, offset < 0 ? offset : (offset * count) + index - 1);
    };

    const Expr& subscript = picking.subscripts[dimension];
    if (subscript && subscript.is_scalar()) {
      return next(*dae::as_integer(subscript));
    }
    Values row;
    for (std::int64_t i = 0; i < (subscript ? subscript.shape()[0] : count); ++i) {
      row.push_back(next(subscript ? subscript.as<dae::Literal>()->value.integer(i) : i + 1));
    }
    return row.empty() ? fill(gather(picking, dimension + 1, -1), {dae::integer(0)}, name_->span)
                       : stack(row, name_->span);
  }

  Value within_instance(Instance& instance, std::size_t next) {
    if (next == name_->parts.size()) {
      const Component& component = *instance.component;
      if (!component.is_record() && !component.type->connector && !site_->connects) {
        base::fail("type",
                   fmt::format("'{}' is a {}, which has no value", component.name,
                               syntax::spelling(instance.of->definition->restriction)),
                   name_->span);
      }
      return value_of(*context_, instance, name_->span);
    }

    Member& member = tree_->follow_outer(tree_->public_member(instance, name_->parts[next]));
    if (!member.is_class()) {
      return within_component(tree_->component_of(member), next);
    }
    Class* function = named_class(*site_, *name_);
    if (function == nullptr || tree_->resolve(*function).kind != Kind::function) {
      base::fail("lookup", "of the classes in a component, only functions can be named",
                 name_->parts[next].span);
    }
    return make_record({Kind::function, function}, {});
  }

  const Site* site_;
  Context* context_;
  Tree* tree_;
  const Name* name_;
};

Instance& only_element(const Site& site, Component& component, const NamePart& part) {
  Context& context = *site.context;
  if (!is_present(context, component)) {
    if (site.connects) {
      throw Absent();
    }
    base::fail("conditional",
               fmt::format("'{}' is not present, as its condition is false", part.text), part.span);
  }

  const Exprs sizes = sizes_of(context, component);
  const auto settle = [&](const Expr& subscript) { return settle_size({&context}, subscript); };
  const Exprs subscripts = translate_subscripts(site, part.subscripts, sizes, &component, settle);

  std::int64_t offset = 0;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (!subscripts[i] || !subscripts[i].is_scalar()) {
      base::fail("lookup", fmt::format("a single element of '{}' is needed here", part.text),
                 part.span);
    }
    check_bounds(subscripts[i], sizes[i], part.span);
    offset =
        (offset * dae::as_integer(sizes[i]).value()) + dae::as_integer(subscripts[i]).value() - 1;
  }
  return *elements_of(context, component)[static_cast<std::size_t>(offset)];
}

}  // namespace

Value translate_name(const Site& site, const Name& name) {
  return Reader(site, name).run();
}

Value apply_subscripts(const Site& site, const Value& array, const syntax::Expressions& subscripts,
                       std::size_t first, const Component* component, Span span) {
  if (subscripts.empty()) {
    return array;
  }

  // Which element of a variable is meant is a matter of structure. Of a parameter it is not.
  Context& context = *site.context;
  const auto refine = [&](const Expr& subscript) {
    if (site.connects) {
      return settle_size(site, subscript);
    }
    const bool structural =
        !site.in_function() && context.variability(array.expr) > syntax::Variability::parameter;
    return structural ? context.fold(subscript) : subscript;
  };

  Exprs sizes = dae::sizes_of(array.expr);
  sizes.erase(sizes.begin(), sizes.begin() + static_cast<std::ptrdiff_t>(first));
  return slice(array, translate_subscripts(site, subscripts, sizes, component, refine), first,
               span);
}

Class* named_class(const Site& site, const Name& name) {
  Tree& tree = site.context->tree();
  Member* member =
      find_binder(site, name) == nullptr ? tree.find(site.scope, name).member : nullptr;
  for (std::size_t next = 1; member != nullptr; ++next) {
    member = &tree.follow_outer(*member);
    if (next == name.parts.size()) {
      return member->is_class() ? &tree.class_of(*member) : nullptr;
    }

    if (member->is_class()) {
      Class& owner = tree.class_of(*member);
      member = tree.resolve(owner).kind == Kind::enumeration
                   ? nullptr
                   : &tree.class_member(owner, name.parts[next], true);
    } else if (Component& component = tree.component_of(*member);
               component.kind() == Kind::structure) {
      if (is_conditional(component) || !component.dimensions.empty()) {
        return nullptr;
      }
      member = &tree.public_member(*elements_of(*site.context, component)[0], name.parts[next]);
    } else {
      return nullptr;
    }
  }
  return nullptr;
}

std::vector<Component*> components_along(const Site& site, const Name& name) {
  Context& context = *site.context;
  Tree& tree = context.tree();
  std::vector<Component*> path;
  Member* member =
      find_binder(site, name) == nullptr ? tree.find(site.scope, name).member : nullptr;
  while (member != nullptr && !member->is_class() && (path.empty() || !member->is_protected)) {
    Component& component = tree.component_of(tree.follow_outer(*member));
    path.push_back(&component);
    if (path.size() == name.parts.size() || component.kind() != Kind::structure ||
        !is_present(context, component)) {
      break;
    }
    const std::vector<Instance*>& elements = elements_of(context, component);
    member = (elements.empty() ? phantom_of(context, component) : *elements[0])
                 .find(name.parts[path.size()].text);
  }
  return path;
}

Instance& named_instance(const Site& site, const Name& name, std::size_t count) {
  Tree& tree = site.context->tree();
  Instance* instance = nullptr;
  for (std::size_t i = 0; i < count; ++i) {
    Member& member =
        i == 0 ? *tree.find(site.scope, name).member : tree.public_member(*instance, name.parts[i]);
    instance = &only_element(site, tree.component_of(tree.follow_outer(member)), name.parts[i]);
  }
  return *instance;
}

std::optional<Type> enumerable_type(const Site& site, const syntax::Expression& expression) {
  const auto* name = expression.as<Name>();
  Tree& tree = site.context->tree();
  const Member* first = name != nullptr ? tree.find(site.scope, *name).member : nullptr;
  Class* named = first != nullptr && first->is_class() ? named_class(site, *name) : nullptr;
  if (named == nullptr) {
    return std::nullopt;
  }
  const Type type = type_of(tree.resolve(*named));
  return type.is(Kind::boolean) || type.is(Kind::enumeration) ? std::optional(type) : std::nullopt;
}

}  // namespace trimtab::modelica
