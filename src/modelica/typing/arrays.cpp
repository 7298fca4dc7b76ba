#include "modelica/typing/arrays.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/limits.hpp"

namespace trimtab::modelica {
namespace {

/// Up to this many, the slices of a concatenation are listed, so that a subscript that is known
/// picks one outright. Beyond it a loop chooses among the parts.
constexpr std::int64_t most_listed_slices = 64;

void check_alike(const Values& values, std::string_view role, Span span) {
  for (const Value& value : values) {
    if (!comparable(values[0], value) || values[0].rank() != value.rank()) {
      base::fail(
          "type",
          fmt::format("{} differ in type: {} and {}", role, describe(values[0]), describe(value)),
          span);
    }
  }
}

bool is_listable(const Exprs& parts) {
  std::int64_t unlisted = 0;
  std::int64_t total = 0;
  for (const Expr& part : parts) {
    const std::int64_t size = part.shape()[0];
    if (size == dae::unknown_size) {
      return false;
    }
    total += size;
    const bool listed =
        size <= 1 || part.as<dae::Literal>() != nullptr || part.as<dae::Array>() != nullptr;
    unlisted += listed ? 0 : size;
  }
  return total > 0 && unlisted <= most_listed_slices;
}

Expr join_first(const Exprs& parts, Span span) {
  if (is_listable(parts)) {
    Exprs slices;
    for (const Expr& part : parts) {
      for (std::int64_t i = 1; i <= part.shape()[0]; ++i) {
        slices.push_back(dae::element(part, {dae::integer(i)}));
      }
    }
    return dae::array(std::move(slices), span);
  }

  Exprs ends = {dae::integer(0)};
  for (const Expr& part : parts) {
    ends.push_back(ends.back() + dae::size_of(part, 0));
  }
  const auto body = [&](const Exprs& at) {
    Expr picked;
    for (std::size_t i = parts.size(); i-- > 0;) {
      if (parts[i].shape()[0] != 0 || (i == 0 && !picked)) {
        const Expr own = dae::element(parts[i], {at[0] - ends[i]});
        picked =
            picked ? dae::select(dae::apply(dae::Op::less_equal, {at[0], ends[i + 1]}), own, picked)
                   : own;
      }
    }
    return picked;
  };
  return dae::tabulate({ends.back()}, body, span);
}

Expr join(const Exprs& parts, std::size_t dimension, Span span) {
  if (dimension == 0) {
    return join_first(parts, span);
  }

  const auto row = [&](const Exprs& at) {
    Exprs rows;
    for (const Expr& part : parts) {
      rows.push_back(dae::element(part, at));
    }
    return join(rows, dimension - 1, span);
  };

  const std::int64_t size = parts[0].shape()[0];
  if (size < 1 || size > most_listed_slices) {
    return dae::tabulate({dae::size_of(parts[0], 0)}, row, span);
  }
  Exprs rows;
  for (std::int64_t i = 1; i <= size; ++i) {
    rows.push_back(row({dae::integer(i)}));
  }
  return dae::array(std::move(rows), span);
}

}  // namespace

void check_array_size(const Exprs& sizes, Span span) {
  dae::Shape shape;
  for (const Expr& size : sizes) {
    shape.push_back(dae::as_integer(size).value_or(1));
    if (shape.back() < 0) {
      base::fail("size", fmt::format("the size of this array is negative: {}", shape.back()), span);
    }
  }
  if (dae::element_count(shape) > base::limits::array_elements) {
    base::fail("limit",
               fmt::format("this array has more than {} elements", base::limits::array_elements),
               span);
  }
}

Exprs common_sizes(const Site& site, const Value& left, const Value& right, std::string_view role,
                   Span span) {
  const auto complaint = [&] {
    return fmt::format("{} differ in size: {} and {}", role, describe(left), describe(right));
  };
  if (left.rank() != right.rank()) {
    base::fail("size-mismatch", complaint(), span);
  }

  Exprs sizes = dae::sizes_of(left.expr);
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    sizes[i] =
        agree(site, sizes[i], dae::size_of(right.expr, static_cast<int>(i)), span, complaint);
  }
  return sizes;
}

Value map_elements(const Site& site, const Values& operands, std::string_view role, Span span,
                   const std::function<Value(const Values&)>& function) {
  const Value* leader = nullptr;
  Exprs sizes;
  for (const Value& operand : operands) {
    if (operand.rank() > 0) {
      leader = leader != nullptr ? leader : &operand;
      sizes = common_sizes(site, *leader, operand, role, span);
    }
  }
  if (leader == nullptr) {
    return function(operands);
  }

  const auto body = [&](const Exprs& at) {
    Values scalars;
    for (const Value& operand : operands) {
      scalars.push_back(operand.rank() > 0 ? element(operand, at) : operand);
    }
    return function(scalars);
  };
  return tabulate(sizes, body, span);
}

Value make_array(const Site& site, const Values& elements, Span span) {
  constexpr std::string_view role = "the elements of this array";
  check_alike(elements, role, span);
  for (const Value& next : elements) {
    common_sizes(site, elements[0], next, role, span);
  }
  return stack(elements, span);
}

Value make_matrix(const Site& site, const std::vector<Values>& rows, Span span) {
  std::size_t rank = 2;
  for (const Values& row : rows) {
    for (const Value& part : row) {
      rank = std::max(rank, part.rank());
    }
  }

  Values joined_rows;
  for (Values row : rows) {
    for (Value& part : row) {
      part = promote(part, rank, span);
    }
    joined_rows.push_back(concatenate(site, 1, row, span));
  }
  return concatenate(site, 0, joined_rows, span);
}

Value concatenate(const Site& site, std::size_t dimension, const Values& parts, Span span) {
  check_alike(parts, "the arrays to be joined", span);
  for (const Value& part : parts) {
    for (int other = 0; other < static_cast<int>(part.rank()); ++other) {
      if (other != static_cast<int>(dimension)) {
        agree(site, dae::size_of(parts[0].expr, other), dae::size_of(part.expr, other), span, [&] {
          return fmt::format("{} and {} cannot be joined along dimension {}", describe(parts[0]),
                             describe(part), dimension + 1);
        });
      }
    }
  }
  if (parts.size() == 1) {
    return parts[0];
  }
  return combine(parts, [&](const Exprs& leaves) { return join(leaves, dimension, span); });
}

Value promote(const Value& value, std::size_t rank, Span span) {
  if (value.rank() >= rank) {
    return value;
  }
  const auto body = [&](const Exprs& at) {
    Value wrapped = element(value, at);
    for (std::size_t added = value.rank(); added < rank; ++added) {
      wrapped = stack({wrapped}, span);
    }
    return wrapped;
  };
  return tabulate(dae::sizes_of(value.expr), body, span);
}

}  // namespace trimtab::modelica
