#include "modelica/flatten/expandable.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"

namespace trimtab::modelica {
namespace {

using syntax::Name;

bool is_expandable(const Instance* instance) {
  return instance->component != nullptr && instance->component->type->expandable;
}

class Elaboration {
public:
  explicit Elaboration(Context& context) : context_(&context), tree_(&context.tree()) {}

  void run(const std::vector<PendingConnect>& connects, const std::vector<Instance*>& instances) {
    for (const auto step : {&Elaboration::add_members, &Elaboration::note_uses}) {
      for (const PendingConnect& pending : connects) {
        context_->attempt([&] { visit(pending, step); });
      }
    }

    // Each round carries what is present one connection further.
    for (std::size_t before = 0; std::exchange(before, used_.size()) != used_.size();) {
      for (std::size_t next = 0; next < joined_.size();) {
        const auto [left, right] = joined_[next++];
        share(*left, *right);
        share(*right, *left);
      }
    }
    for (Instance* instance : instances) {
      drop_unused(*instance);
    }
  }

private:
  using Step = void (Elaboration::*)(const Site&, const Name&, const Name&);

  void visit(const PendingConnect& pending, Step step) {
    const auto& connect = *pending.clause->as<syntax::Connect>();
    try {
      (this->*step)(pending.site(*context_), connect.left, connect.right);
      (this->*step)(pending.site(*context_), connect.right, connect.left);
    } catch (const Absent&) {
      return;
    }
  }

  /// Declares what `name` names in an expandable connector, or sizes it, after `other`.
  void add_members(const Site& site, const Name& name, const Name& other) {
    const std::vector<Component*> path = components_along(site, name);
    const std::size_t last = name.parts.size() - 1;
    if (last == 0 || path.size() < last || !path[last - 1]->type->expandable) {
      return;
    }
    Instance& bus = named_instance(site, name, last);
    Member* declared = bus.find(name.parts[last].text);
    if (declared != nullptr && !is_sized_by_use(tree_->component_of(*declared))) {
      return;
    }

    const std::vector<Component*> source = components_along(site, other);
    if (source.size() != other.parts.size() || source.back()->added) {
      if (declared == nullptr && !source.empty() && is_present(*context_, *source.back()) &&
          source.back()->type->expandable) {
        base::fail("connect", "one of two connected connectors must be declared", name.span);
      }
      if (declared != nullptr || source.size() != other.parts.size()) {
        return;
      }
    }
    const dae::Shape shape =
        needed_shape(site, name.parts[last], translate_name(site, other).expr.shape());
    grow(declared != nullptr ? tree_->component_of(*declared)
                             : add(bus, name.parts[last].text, *source.back(), shape.size()),
         shape, name.span);
  }

  static bool is_sized_by_use(const Component& member) {
    return member.added || std::any_of(member.dimensions.begin(), member.dimensions.end(),
                                       [](const Dimension& dimension) {
                                         return dimension.size->is(syntax::TokenKind::colon);
                                       });
  }

  /// The smallest shape in which the subscripts pick out something of shape `connected`.
  static dae::Shape needed_shape(const Site& site, const syntax::NamePart& part,
                                 const dae::Shape& connected) {
    dae::Shape shape;
    auto next = connected.begin();
    for (const syntax::Expression* subscript : part.subscripts) {
      if (subscript->is(syntax::TokenKind::colon)) {
        shape.push_back(next != connected.end() ? *next++ : 0);
        continue;
      }
      const Value written = translate(site, *subscript);
      const dae::Value picked = site.context->evaluate(
          conform(written, {Kind::integer}, written.expr.shape(), "a subscript", subscript->span)
              .expr);
      shape.push_back(0);
      for (std::int64_t i = 0; i < picked.size(); ++i) {
        shape.back() = std::max(shape.back(), picked.integer(i));
      }
      next += written.rank() > 0 && next != connected.end() ? 1 : 0;
    }
    shape.insert(shape.end(), next, connected.end());
    return shape;
  }

  Component& add(Instance& bus, std::string_view name, const Component& like, std::size_t rank) {
    static const syntax::Expression colon{syntax::Atom{syntax::TokenKind::colon, ":"}};
    if (like.prefixes.coupling != syntax::Coupling::potential) {
      base::fail("connect", "an expandable connector cannot have flow variables", like.span());
    }
    Component sized = like;
    sized.dimensions.assign(std::max(rank, like.type->dimensions.size()), {&colon});
    return tree_->add_component(bus, name, sized);
  }

  void grow(Component& member, const dae::Shape& shape, Span span) {
    if (shape.size() != member.dimensions.size()) {
      base::fail("connect",
                 fmt::format("'{}' is connected with different numbers of dimensions", member.name),
                 span);
    }
    for (std::size_t i = 0; i < shape.size(); ++i) {
      Lazy<Expr>& size = context_->facts(member).sizes[i];
      if (member.dimensions[i].size->is(syntax::TokenKind::colon)) {
        size.set(dae::integer(std::max(
            shape[i], size.known() != nullptr ? dae::as_integer(*size.known()).value_or(0) : 0)));
      }
    }
  }

  void note_uses(const Site& site, const Name& name, const Name& other) {
    const std::vector<Component*> path = components_along(site, name);
    const std::vector<Component*> other_path = components_along(site, other);
    if (!other_path.empty() && !is_present(*context_, *other_path.back())) {
      return;
    }
    for (std::size_t i = 1; i < path.size(); ++i) {
      if (path[i - 1]->type->expandable) {
        used_.insert(named_instance(site, name, i).find(name.parts[i].text));
      }
    }

    if (&name < &other && path.size() == name.parts.size() &&
        other_path.size() == other.parts.size() && path.back()->type->expandable &&
        other_path.back()->type->expandable) {
      join(named_instances(site, name), named_instances(site, other));
    }
  }

  std::vector<Instance*> named_instances(const Site& site, const Name& name) {
    const std::size_t last = name.parts.size() - 1;
    if (!name.parts[last].subscripts.empty()) {
      return {&named_instance(site, name, last + 1)};
    }
    Member& member = last == 0 ? *tree_->find(site.scope, name).member
                               : *named_instance(site, name, last).find(name.parts[last].text);
    return elements_of(*context_, tree_->component_of(tree_->follow_outer(member)));
  }

  void join(const std::vector<Instance*>& left, const std::vector<Instance*>& right) {
    for (std::size_t i = 0; i < std::min(left.size(), right.size()); ++i) {
      if (known_pairs_.emplace(left[i], right[i]).second) {
        joined_.emplace_back(left[i], right[i]);
      }
    }
  }

  /// Makes what is present in one connector present in the other.
  void share(Instance& from, Instance& to) {
    for (Member* member : std::vector(from.components)) {
      Component& source = tree_->component_of(*member);
      Member* twin = to.find(member->name);
      if (!used_.contains(member) && (twin == nullptr || !source.type->expandable)) {
        continue;
      }

      Component& target = twin != nullptr ? tree_->component_of(*twin)
                                          : add(to, member->name, source, source.dimensions.size());
      if (is_sized_by_use(target)) {
        grow(target, shape_of(*context_, source), source.span());
      }
      used_.insert(target.member);
      if (source.type->expandable && target.type->expandable) {
        join(elements_of(*context_, source), elements_of(*context_, target));
      }
    }
  }

  void drop_unused(Instance& instance) {
    if (!is_expandable(&instance)) {
      return;
    }
    for (Member* member : instance.components) {
      if (!used_.contains(member)) {
        context_->attempt([&] { drop(tree_->component_of(*member)); });
      }
    }
  }

  /// A parameter needs no connection to have a value.
  void drop(Component& member) {
    if (member.prefixes.variability > syntax::Variability::parameter && !member.type->expandable) {
      context_->facts(member).present.set(false);
    }
  }

  Context* context_;
  Tree* tree_;
  std::unordered_set<const Member*> used_;
  std::vector<std::pair<Instance*, Instance*>> joined_;
  std::set<std::pair<Instance*, Instance*>> known_pairs_;
};

}  // namespace

bool elaborate_expandable(Context& context, const std::vector<PendingConnect>& connects,
                          const std::vector<Instance*>& instances) {
  if (std::none_of(instances.begin(), instances.end(), is_expandable)) {
    return false;
  }
  Elaboration(context).run(connects, instances);
  return true;
}

}  // namespace trimtab::modelica
