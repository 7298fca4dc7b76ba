// The built-in functions of arrays (section 10.3 of the specification).
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>

#include "modelica/typing/arrays.hpp"
#include "modelica/typing/builtins.hpp"
#include "modelica/typing/components.hpp"
#include "modelica/typing/expressions.hpp"
#include "modelica/typing/loops.hpp"
#include "modelica/typing/operators.hpp"

namespace trimtab::modelica {
namespace {

using dae::Op;

constexpr std::size_t any_number = std::numeric_limits<std::size_t>::max();

Expr size_argument(const BuiltinCall& call, const Value& argument) {
  return settle_size(*call.site, call.scalar(argument, Kind::integer));
}

/// An argument that decides the rank of the result.
std::int64_t fixed_argument(const BuiltinCall& call, const Value& argument, std::int64_t lowest,
                            std::int64_t highest) {
  const std::optional<std::int64_t> value = dae::as_integer(size_argument(call, argument));
  if (!value || *value < lowest || *value > highest) {
    base::fail(
        "range",
        fmt::format("'{}' needs a fixed number from {} to {} here", call.name, lowest, highest),
        call.span);
  }
  return *value;
}

Value with_rank(const BuiltinCall& call, Value argument, std::size_t lowest, std::size_t highest) {
  if (argument.rank() < lowest || argument.rank() > highest) {
    call.refuse(argument);
  }
  return argument;
}

Value numeric_vector(const BuiltinCall& call, const Value& argument,
                     std::int64_t size = dae::unknown_size) {
  if (!argument.type.is_numeric() || !dae::compatible(argument.expr.shape(), {size})) {
    call.refuse(argument);
  }
  return argument;
}

void require_size(const BuiltinCall& call, const Value& argument, std::size_t dimension,
                  const Expr& size) {
  agree(*call.site, dae::size_of(argument.expr, static_cast<int>(dimension)), size, call.span, [&] {
    return fmt::format("'{}' is not defined for {} of these sizes", call.name, describe(argument));
  });
}

/// The component that the first argument names as a whole, if its sizes are its own affair. Asking
/// it for one size spares working out the others, which may depend on that one.
Component* measured_component(const BuiltinCall& call) {
  const auto* name =
      call.written->positional.empty() ? nullptr : call.written->positional[0]->as<syntax::Name>();
  if (name == nullptr || !name->parts.back().subscripts.empty()) {
    return nullptr;
  }
  const std::vector<Component*> path = components_along(*call.site, *name);
  const auto is_plain = [](const Component* step) {
    return step->dimensions.empty() && step->declaration->condition == nullptr;
  };
  if (path.size() != name->parts.size() || !std::all_of(path.begin(), path.end() - 1, is_plain) ||
      path.back()->parent->storage == Storage::function) {
    return nullptr;
  }
  return path.back();
}

Value size(const BuiltinCall& call) {
  const syntax::Expressions& written = call.written->positional;
  if (Component* component =
          written.size() == 2 && call.written->named.empty() ? measured_component(call) : nullptr) {
    const Expr dimension =
        translate_scalar(*call.site, *written[1], Kind::integer, "the dimension");
    const std::int64_t number = dae::as_integer(dimension).value_or(0);
    if (number >= 1 && number <= std::ssize(component->dimensions)) {
      return plain(size_of(*call.site->context, *component, static_cast<std::size_t>(number - 1)));
    }
  }

  const Values arguments = call.arguments(1, 2);
  const Exprs sizes = dae::sizes_of(arguments[0].expr);
  Value all = sizes.empty() ? fill(plain(dae::integer(0)), {dae::integer(0)}, call.span)
                            : plain(dae::array(sizes, call.span));
  if (arguments.size() == 1) {
    return all;
  }

  const Expr dimension = call.scalar(arguments[1], Kind::integer);
  const std::int64_t number = dae::as_integer(dimension).value_or(1);
  if (number < 1 || number > std::ssize(sizes)) {
    base::fail("range", fmt::format("{} has no dimension {}", describe(arguments[0]), number),
               call.span);
  }
  return element(all, {dimension}, call.span);
}

Value ndims(const BuiltinCall& call) {
  const Component* component =
      call.written->positional.size() == 1 ? measured_component(call) : nullptr;
  const std::size_t rank =
      component != nullptr ? component->dimensions.size() : call.only_argument().rank();
  return plain(dae::integer(static_cast<std::int64_t>(rank), call.span));
}

Value filled(const BuiltinCall& call, const Value& value, std::span<const Value> size_arguments) {
  Exprs sizes;
  for (const Value& argument : size_arguments) {
    sizes.push_back(size_argument(call, argument));
  }
  if (call.site->guarded) {
    std::transform(sizes.begin(), sizes.end(), sizes.begin(), [](const Expr& size) {
      return dae::as_integer(size).value_or(0) < 0 ? dae::integer(0) : size;
    });
  }
  check_array_size(sizes, call.span);
  return fill(value, sizes, call.span);
}

Value fill_with(const BuiltinCall& call) {
  const Values arguments = call.arguments(2, any_number);
  return filled(call, arguments[0], std::span(arguments).subspan(1));
}

template <int digit>
Value all_of_one_digit(const BuiltinCall& call) {
  return filled(call, plain(dae::integer(digit, call.span)), call.arguments(1, any_number));
}

Value diagonal_of(const Value& vector, Span span) {
  const Expr size = dae::size_of(vector.expr, 0);
  check_array_size({size, size}, span);
  const auto body = [&](const Exprs& at) {
    return plain(dae::select(dae::apply(Op::equal, at), dae::element(vector.expr, {at[0]}),
                             dae::zero(vector.expr.type())));
  };
  return tabulate({size, size}, body, span);
}

Value identity(const BuiltinCall& call) {
  return diagonal_of(filled(call, plain(dae::integer(1)), call.arguments(1, 1)), call.span);
}

Value diagonal(const BuiltinCall& call) {
  return diagonal_of(numeric_vector(call, call.only_argument()), call.span);
}

Value linspace(const BuiltinCall& call) {
  const Values arguments = call.arguments(3, 3);
  const Expr first = call.scalar(arguments[0], Kind::real);
  const Expr last = call.scalar(arguments[1], Kind::real);
  const Expr count = size_argument(call, arguments[2]);
  const Expr one = dae::integer(1);
  agree(*call.site, dae::apply(Op::min, {count, dae::integer(2)}), dae::integer(2), call.span,
        [] { return "'linspace' needs at least two points"; });
  check_array_size({count}, call.span);

  const auto body = [&](const Exprs& at) {
    return plain(first +
                 ((last - first) * (at[0] - one) / dae::convert(count - one, dae::Type::real)));
  };
  return tabulate({count}, body, call.span);
}

/// Takes the only element of each dimension from `kept` on.
Value squeezed(const BuiltinCall& call, const Value& array, std::size_t kept) {
  Exprs subscripts;
  for (std::size_t dimension = kept; dimension < array.rank(); ++dimension) {
    require_size(call, array, dimension, dae::integer(1));
    subscripts.push_back(dae::integer(1));
  }
  return slice(array, subscripts, kept, call.span);
}

Value scalar(const BuiltinCall& call) {
  return squeezed(call, call.only_argument(), 0);
}

Value matrix(const BuiltinCall& call) {
  return squeezed(call, promote(call.only_argument(), 2, call.span), 2);
}

Value vector(const BuiltinCall& call) {
  Value array = promote(call.only_argument(), 1, call.span);
  const Exprs sizes = dae::sizes_of(array.expr);
  const Expr one = dae::integer(1);
  Expr count = one;
  Expr long_dimensions = dae::integer(0);
  for (const Expr& size : sizes) {
    count = count * size;
    long_dimensions =
        long_dimensions + dae::apply(Op::to_integer, {dae::apply(Op::greater, {size, one})});
  }
  if (array.rank() == 1) {
    return array;
  }
  agree(*call.site, dae::apply(Op::max, {long_dimensions, one}), one, call.span,
        [] { return "'vector' needs an array with only one size above 1"; });

  const auto body = [&](const Exprs& at) {
    Exprs subscripts;
    for (const Expr& size : sizes) {
      subscripts.push_back(dae::select(dae::apply(Op::equal, {size, one}), one, at[0]));
    }
    return element(array, subscripts);
  };
  return tabulate({count}, body, call.span);
}

Value promoted(const BuiltinCall& call) {
  constexpr std::int64_t highest_rank = 64;
  const Values arguments = call.arguments(2, 2);
  const std::int64_t rank =
      fixed_argument(call, arguments[1], std::ssize(arguments[0].expr.shape()), highest_rank);
  return promote(arguments[0], static_cast<std::size_t>(rank), call.span);
}

Value transpose(const BuiltinCall& call) {
  const Value array = with_rank(call, call.only_argument(), 2, any_number);
  const Exprs sizes = dae::sizes_of(array.expr);
  return tabulate(
      {sizes[1], sizes[0]}, [&](const Exprs& at) { return element(array, {at[1], at[0]}); },
      call.span);
}

Value symmetric(const BuiltinCall& call) {
  const Value square = with_rank(call, call.only_argument(), 2, 2);
  require_size(call, square, 1, dae::size_of(square.expr, 0));
  const auto body = [&](const Exprs& at) {
    return element(square, {dae::apply(Op::min, at), dae::apply(Op::max, at)});
  };
  return tabulate(dae::sizes_of(square.expr), body, call.span);
}

Value outer_product(const BuiltinCall& call) {
  const Values arguments = call.arguments(2, 2);
  const Expr left = numeric_vector(call, arguments[0]).expr;
  const Expr right = numeric_vector(call, arguments[1]).expr;
  const auto body = [&](const Exprs& at) {
    return plain(dae::element(left, {at[0]}) * dae::element(right, {at[1]}));
  };
  return tabulate({dae::size_of(left, 0), dae::size_of(right, 0)}, body, call.span);
}

std::array<Expr, 3> coordinates(const BuiltinCall& call, const Value& argument) {
  const Expr vector = numeric_vector(call, argument, 3).expr;
  require_size(call, argument, 0, dae::integer(3));
  return {dae::element(vector, {dae::integer(1)}), dae::element(vector, {dae::integer(2)}),
          dae::element(vector, {dae::integer(3)})};
}

Value cross(const BuiltinCall& call) {
  const Values arguments = call.arguments(2, 2);
  const auto [a, b, c] = coordinates(call, arguments[0]);
  const auto [x, y, z] = coordinates(call, arguments[1]);
  return plain(dae::array({(b * z) - (c * y), (c * x) - (a * z), (a * y) - (b * x)}, call.span));
}

Value skew(const BuiltinCall& call) {
  const auto [x, y, z] = coordinates(call, call.only_argument());
  const Expr zero = dae::zero(x.type());
  return plain(
      dae::array({dae::array({zero, -z, y}), dae::array({z, zero, -x}), dae::array({-y, x, zero})},
                 call.span));
}

Value cat(const BuiltinCall& call) {
  const Values arguments = call.arguments(2, any_number);
  const std::int64_t dimension = fixed_argument(
      call, arguments[0], 1, std::ssize(with_rank(call, arguments[1], 1, any_number).expr.shape()));
  return concatenate(*call.site, static_cast<std::size_t>(dimension - 1),
                     {arguments.begin() + 1, arguments.end()}, call.span);
}

Value array(const BuiltinCall& call) {
  if (!call.written->indices.empty()) {
    return comprehension(*call.site, *call.written->positional[0], call.written->indices);
  }
  return make_array(*call.site, call.arguments(1, any_number), call.span);
}

/// Folds the first `rank` dimensions. Only a sum's terms may be arrays themselves.
Value reduce_leading(const BuiltinCall& call, Op op, const Value& terms, std::size_t rank) {
  if (op != Op::add && terms.rank() > rank) {
    base::fail("type", fmt::format("'{}' with 'for' needs a scalar expression", call.name),
               call.span);
  }
  const Exprs sizes = dae::sizes_of(terms.expr);
  const auto body = [&](const Exprs& at) {
    return reduce(*call.site, op, slice(terms, at, rank, call.span), call.span);
  };
  return tabulate({sizes.begin() + static_cast<std::ptrdiff_t>(rank), sizes.end()}, body,
                  call.span);
}

template <Op op>
Value reduction(const BuiltinCall& call) {
  const std::vector<syntax::ForIndex>& indices = call.written->indices;
  if (!indices.empty()) {
    return reduce_leading(
        call, op, comprehension(*call.site, *call.written->positional[0], indices), indices.size());
  }

  const Values arguments = call.arguments(1, op == Op::min || op == Op::max ? 2 : 1);
  if (arguments.size() == 1) {
    return reduce(*call.site, op, with_rank(call, arguments[0], 1, any_number), call.span);
  }
  for (const Value& argument : arguments) {
    if (argument.rank() > 0 || !comparable(argument, arguments[0]) ||
        argument.type.is(Kind::string) || argument.type.kind > Kind::enumeration) {
      call.refuse(argument);
    }
  }
  return combine(arguments, [&](Exprs pair) { return dae::apply(op, std::move(pair), call.span); });
}

constexpr auto builtins = std::to_array<Builtin>({
    {"size", size},
    {"ndims", ndims},
    {"fill", fill_with},
    {"zeros", all_of_one_digit<0>},
    {"ones", all_of_one_digit<1>},
    {"identity", identity},
    {"diagonal", diagonal},
    {"linspace", linspace},
    {"scalar", scalar},
    {"vector", vector},
    {"matrix", matrix},
    {"promote", promoted},
    {"transpose", transpose},
    {"symmetric", symmetric},
    {"outerProduct", outer_product},
    {"cross", cross},
    {"skew", skew},
    {"cat", cat},
    {"array", array},
    {"sum", reduction<Op::add>},
    {"product", reduction<Op::multiply>},
    {"min", reduction<Op::min>},
    {"max", reduction<Op::max>},
});

}  // namespace

std::span<const Builtin> array_builtins() {
  return builtins;
}

}  // namespace trimtab::modelica
