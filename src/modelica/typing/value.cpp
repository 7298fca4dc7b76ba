#include "modelica/typing/value.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/limits.hpp"
#include "modelica/instance/rules.hpp"
#include "modelica/typing/subscripts.hpp"

namespace trimtab::modelica {
namespace {

void add_scalars(const Expr& array, Exprs& subscripts, Exprs& scalars) {
  if (subscripts.size() == array.shape().size()) {
    scalars.push_back(dae::element(array, subscripts));
    return;
  }
  const std::int64_t size = array.shape()[subscripts.size()];
  for (std::int64_t i = 1; i <= size; ++i) {
    subscripts.push_back(dae::integer(i));
    add_scalars(array, subscripts, scalars);
    subscripts.pop_back();
  }
}

Expr slice_leaf(const Expr& array, const Exprs& subscripts, Span span) {
  Exprs sizes;
  for (std::size_t i = 0; i < subscripts.size(); ++i) {
    if (!subscripts[i]) {
      sizes.push_back(dae::size_of(array, static_cast<int>(i)));
    } else if (!subscripts[i].is_scalar()) {
      sizes.push_back(dae::size_of(subscripts[i], 0));
    }
  }

  const auto body = [&](const Exprs& positions) {
    Exprs picked;
    auto position = positions.begin();
    for (const Expr& subscript : subscripts) {
      if (!subscript) {
        picked.push_back(*position++);
      } else {
        picked.push_back(subscript.is_scalar() ? checked_subscript(array, picked.size(), subscript)
                                               : dae::element(subscript, {*position++}));
      }
    }
    return dae::element(array, picked, span);
  };
  return dae::tabulate(sizes, body, span);
}

}  // namespace

Type type_of(const Resolved& resolved) {
  return {resolved.kind, resolved.kind >= Kind::enumeration ? resolved.end : nullptr};
}

dae::Type storage_type(Type type) {
  switch (type.kind) {
    case Kind::real:
      return dae::Type::real;
    case Kind::integer:
    case Kind::enumeration:
      return dae::Type::integer;
    case Kind::string:
      return dae::Type::string;
    case Kind::object:
      return dae::Type::object;
    default:
      return dae::Type::boolean;
  }
}

const std::vector<syntax::Declaration>& literals_of(Type enumeration) {
  return enumeration.of->definition->as<syntax::Enumeration>()->literals;
}

const Value* Value::field(std::string_view wanted) const {
  const auto found = std::find_if(fields.begin(), fields.end(),
                                  [&](const Value& field) { return field.name == wanted; });
  return found == fields.end() ? nullptr : &*found;
}

Value plain(Expr expr) {
  // The first kinds are in the order of `dae::Type`.
  const auto kind = static_cast<Kind>(expr.type());
  return {{kind}, std::move(expr)};
}

Value make_record(Type type, Values fields) {
  return {type, dae::boolean(false), std::move(fields)};
}

std::string describe(const Value& value) {
  return describe(value.type, value.expr.shape());
}

std::string describe(Type type, const dae::Shape& shape) {
  std::string text = dae::describe(storage_type(type), shape);
  if (type.of != nullptr) {
    text.replace(0, text.find('['), type.of->full_name());
  }
  return text;
}

Value transform(Value value, const std::function<Expr(const Expr&)>& change) {
  value.expr = change(value.expr);
  for (Value& field : value.fields) {
    field = transform(std::move(field), change);
  }
  return value;
}

void for_each_leaf(const Value& value, const std::function<void(const Value&)>& visit) {
  if (!value.type.has_fields()) {
    visit(value);
  }
  for (const Value& field : value.fields) {
    for_each_leaf(field, visit);
  }
}

void pair_leaves(const Value& left, const Value& right,
                 const std::function<void(const Value&, const Value&)>& visit) {
  if (!left.type.has_fields()) {
    visit(left, right);
  }
  for (const Value& field : left.fields) {
    pair_leaves(field, *right.field(field.name), visit);
  }
}

bool accepts(Type target, Type source) {
  if (target.kind != source.kind) {
    return target.is(Kind::real) && source.is(Kind::integer);
  }
  if (target.is(Kind::enumeration)) {
    return same_literals(*target.of, *source.of);
  }
  if (target.is(Kind::object) || (target.is_operator_record() && source.is_operator_record())) {
    return target.of->definition == source.of->definition;
  }
  return true;
}

bool accepts(const Value& target, const Value& source) {
  const auto is_supplied = [&](const Value& wanted) {
    const Value* given = source.field(wanted.name);
    return given != nullptr && given->rank() + target.rank() == wanted.rank() + source.rank() &&
           accepts(wanted, *given);
  };
  return accepts(target.type, source.type) &&
         std::all_of(target.fields.begin(), target.fields.end(), is_supplied);
}

bool comparable(const Value& left, const Value& right) {
  if (!accepts(left.type, right.type) && !accepts(right.type, left.type)) {
    return false;
  }
  const auto is_matched = [&](const Value& field) {
    const Value* other = right.field(field.name);
    return other != nullptr && other->rank() + left.rank() == field.rank() + right.rank() &&
           comparable(field, *other);
  };
  return left.fields.size() == right.fields.size() &&
         std::all_of(left.fields.begin(), left.fields.end(), is_matched);
}

Value as_real(Value value) {
  value.expr = dae::convert(value.expr, dae::Type::real);
  value.type = {Kind::real};
  return value;
}

Value combine(const Values& values, const std::function<Expr(Exprs)>& join) {
  const bool any_real = std::any_of(values.begin(), values.end(),
                                    [](const Value& value) { return value.type.is(Kind::real); });
  Exprs exprs;
  exprs.reserve(values.size());
  for (const Value& value : values) {
    exprs.push_back(any_real ? dae::convert(value.expr, dae::Type::real) : value.expr);
  }

  const Value& first = values.front();
  Value result{any_real ? Type{Kind::real} : first.type, join(std::move(exprs)), {}, first.name};
  for (const Value& field : first.fields) {
    Values column;
    column.reserve(values.size());
    for (const Value& value : values) {
      column.push_back(*value.field(field.name));
    }
    result.fields.push_back(combine(column, join));
  }
  return result;
}

Value stack(const Values& values, Span span) {
  return combine(values, [&](Exprs elements) { return dae::array(std::move(elements), span); });
}

Value tabulate(const Exprs& sizes, const std::function<Value(const Exprs&)>& body, Span span) {
  std::vector<dae::IteratorId> iterators;
  Exprs subscripts;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    iterators.push_back(dae::fresh_iterator());
    subscripts.push_back(dae::iterator(iterators.back(), span));
  }

  return transform(body(subscripts), [&](Expr expr) {
    for (std::size_t i = sizes.size(); i-- > 0;) {
      expr = dae::generate(iterators[i], sizes[i], std::move(expr), span);
    }
    return expr;
  });
}

Value fill(const Value& value, const Exprs& sizes, Span span) {
  return tabulate(sizes, [&](const Exprs&) { return value; }, span);
}

Value element(const Value& array, const Exprs& subscripts, Span span) {
  return transform(array, [&](const Expr& leaf) { return dae::element(leaf, subscripts, span); });
}

Value slice(const Value& array, Exprs subscripts, std::size_t first, Span span) {
  subscripts.insert(subscripts.begin(), first, Expr());
  while (!subscripts.empty() && !subscripts.back()) {
    subscripts.pop_back();
  }
  if (subscripts.empty()) {
    return array;
  }
  return transform(array, [&](const Expr& leaf) { return slice_leaf(leaf, subscripts, span); });
}

Exprs scalars_of(const Expr& array) {
  const std::int64_t count = dae::element_count(array.shape());
  if (count == dae::unknown_size) {
    base::fail("unsupported", "an array whose size varies is not supported here", array.span());
  }
  if (count > base::limits::expanded_equations) {
    base::fail("limit",
               fmt::format("this array must be written out, and has more than {} elements",
                           base::limits::expanded_equations),
               array.span());
  }

  Exprs subscripts;
  Exprs scalars;
  add_scalars(array, subscripts, scalars);
  return scalars;
}

}  // namespace trimtab::modelica
