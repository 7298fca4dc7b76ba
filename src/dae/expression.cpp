#include "dae/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "base/diagnostic.hpp"
#include "base/limits.hpp"
#include "base/overloaded.hpp"

namespace trimtab::dae {
namespace {

std::size_t mix(std::size_t hash, std::size_t more) {
  const std::size_t product = (hash + more + 1) * 0x9E3779B97F4A7C15U;
  return product ^ (product >> 29U);
}

std::size_t hash_of(const Value& value) {
  std::size_t hash = 0;
  for (std::int64_t offset = 0, size = value.size(); offset < size; ++offset) {
    const bool is_nan = value.type() == Type::real && std::isnan(value.real(offset));
    hash = mix(hash, is_nan ? 0 : std::hash<Scalar>()(value.at(offset)));
  }
  return hash;
}

std::size_t hash_of(const Kind& kind) {
  const std::size_t content = std::visit(
      base::Overloaded{
          [](const Literal& literal) { return hash_of(literal.value); },
          [](const Reference& reference) {
            return mix(mix(0, index_of(reference.variable)),
                       (reference.order * 2U) + (reference.pre ? 1U : 0U));
          },
          [](const Local& local) { return index_of(local.local); },
          [](const Iterator& iterator) { return index_of(iterator.iterator); },
          [](const Operation& operation) { return index_of(operation.op); },
          [](const Reduce& reduce) { return index_of(reduce.op); },
          [](const Size& size) { return index_of(size.dimension); },
          [](const Call& call) {
            return mix(mix(mix(0, index_of(call.function)), index_of(call.output)), call.site);
          },
          [](const auto& /*other*/) { return std::size_t{0}; },
      },
      kind);
  return mix(mix(0, kind.index()), content);
}

std::uint64_t filter_bit(IteratorId iterator) {
  return std::uint64_t{1} << (index_of(iterator) % 64);
}

using NodePairs = std::set<std::pair<const void*, const void*>>;

/// The first difference ends the whole comparison, so a pair that is met again was equal.
bool equal(const Expr& left, const Expr& right, NodePairs& met) {
  if (left.same_node(right)) {
    return true;
  }
  if (left.hash() != right.hash() || left.type() != right.type() || left.kind() != right.kind() ||
      left.shape() != right.shape()) {
    return false;
  }
  if ((left.worth_remembering() || right.worth_remembering()) &&
      !met.emplace(left.identity(), right.identity()).second) {
    return true;
  }
  return std::equal(left.operands().begin(), left.operands().end(), right.operands().begin(),
                    right.operands().end(),
                    [&](const Expr& one, const Expr& other) { return equal(one, other, met); });
}

}  // namespace

struct Expr::Node {
  Node(Kind node_kind, Type node_type, Shape node_shape, std::vector<Expr> node_operands,
       base::Span node_span)
      : kind(std::move(node_kind)),
        shape(std::move(node_shape)),
        operands(std::move(node_operands)),
        hash(hash_of(kind)),
        span(node_span),
        type(node_type) {
    if (const auto* iterator = std::get_if<Iterator>(&kind)) {
      iterators = filter_bit(iterator->iterator);
    }
    for (const Expr& operand : operands) {
      include(operand);
    }

    if (depth > base::limits::expression_depth) {
      base::fail("limit",
                 fmt::format("this expression is more than {} operations deep",
                             base::limits::expression_depth),
                 span, "split it over several variables");
    }
  }

  void include(const Expr& operand) {
    if (!operand) {
      base::internal_error("an expression lacks an operand", span);
    }
    const Node& node = *operand.node_;
    hash = mix(hash, node.hash);
    iterators |= node.iterators;
    depth = std::max(depth, node.depth + 1);
    if (__builtin_add_overflow(weight, node.weight, &weight)) {
      weight = std::numeric_limits<std::uint32_t>::max();
    }
  }

  Kind kind;
  Shape shape;
  std::vector<Expr> operands;
  Expr whole;
  std::size_t hash;
  /// A Bloom filter of the iterators that occur, bound or free.
  std::uint64_t iterators = 0;
  base::Span span;
  std::uint32_t weight = 1;
  int depth = 1;
  Type type;
};

Expr::Expr(Kind kind, Type type, Shape shape, std::vector<Expr> operands, base::Span span)
    : node_(std::make_shared<Node>(std::move(kind), type, std::move(shape), std::move(operands),
                                   span)) {}

Expr Expr::subscripted(Expr whole, std::vector<Expr> subscripts, base::Span span) {
  auto node =
      std::make_shared<Node>(whole.kind(), whole.type(), Shape(), std::move(subscripts), span);
  node->whole = std::move(whole);

  Expr result;
  result.node_ = std::move(node);
  return result;
}

const Kind& Expr::kind() const {
  return node_->kind;
}

Type Expr::type() const {
  return node_->type;
}

const Shape& Expr::shape() const {
  return node_->shape;
}

const std::vector<Expr>& Expr::operands() const {
  return node_->operands;
}

base::Span Expr::span() const {
  return node_->span;
}

std::size_t Expr::hash() const {
  return node_ ? node_->hash : 0;
}

std::uint32_t Expr::weight() const {
  return node_->weight;
}

const Expr& Expr::whole() const {
  return node_->whole;
}

bool Expr::is(Op op) const {
  const auto* operation = std::get_if<Operation>(&node_->kind);
  return operation != nullptr && operation->op == op;
}

bool Expr::may_mention(IteratorId iterator) const {
  return (node_->iterators & filter_bit(iterator)) != 0;
}

bool Expr::worth_remembering() const {
  constexpr std::uint32_t cheaper_to_redo = 48;
  return node_->weight > cheaper_to_redo && node_.use_count() > 1;
}

bool Expr::operator==(const Expr& other) const {
  if (node_ == other.node_ || !node_ || !other.node_) {
    return node_ == other.node_;
  }
  if (node_->hash != other.node_->hash) {
    return false;
  }
  NodePairs met;
  return equal(*this, other, met);
}

}  // namespace trimtab::dae
