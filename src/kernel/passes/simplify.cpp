// One walk in the order of the text, with value numbering over the tree of blocks.
#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "kernel/fold.hpp"
#include "kernel/passes/passes.hpp"
#include "kernel/passes/rewrite.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

/// Whether an integer comparison comes out the same for all operands in these ranges.
std::optional<bool> decide(Op op, Range left, Range right) {
  if (op == Op::equal || op == Op::not_equal) {
    return left.overlaps(right) ? std::nullopt : std::optional(op == Op::not_equal);
  }
  const bool strict = op == Op::less;
  if (strict ? left.high < right.low : left.high <= right.low) {
    return true;
  }
  if (strict ? left.low >= right.high : left.low > right.high) {
    return false;
  }
  return std::nullopt;
}

/// The reciprocal of a power of two, by which multiplying is the same as dividing.
std::optional<Bits> exact_reciprocal(Type type, Bits bits) {
  int exponent = 0;
  const double divisor = float_value(type, bits);
  if (std::abs(std::frexp(divisor, &exponent)) != 0.5 || std::abs(exponent) > 100) {
    return std::nullopt;
  }
  return float_bits(type, 1 / divisor);
}

class Simplifier {
public:
  explicit Simplifier(const Subject& subject) : subject_(&subject), function_(&subject.function) {}

  void run() {
    simplify_block(function_->body, function_->results);
    append(constants_, std::move(function_->body));
    function_->body = std::move(constants_);
  }

private:
  /// An operation and its result's type, or a function, and the operands.
  using Key = std::tuple<std::variant<std::pair<Op, Type>, FunctionId>, std::vector<Value>>;
  using Computed = std::map<Key, std::vector<Value>>;

  void simplify_block(Block& block, std::vector<Value>& yields) {
    const std::size_t outer = scope_.size();
    Block simplified;
    simplified.reserve(block.size());
    splice(block, simplified);
    block = std::move(simplified);
    replacements_.apply(yields);

    for (; scope_.size() > outer; scope_.pop_back()) {
      computed_.erase(scope_.back());
    }
  }

  void splice(Block& block, Block& out) {
    for (Statement& statement : block) {
      if (never_ends(out)) {
        // Yields may still name what is never computed.
        for_each_result(statement, [&](Value result) { make_constant(result, 0); });
        continue;
      }

      for_each_operand(statement, [&](Value& operand) { operand = replacements_[operand]; });
      if (std::visit([&](auto& kind) { return keep(kind, statement, out); }, statement.kind)) {
        out.push_back(std::move(statement));
      }
    }
  }

  /// Each returns false once it has dealt with the statement's results in some other way.
  template <class Kind>
  static bool keep(Kind& /*unused*/, Statement& /*unused*/, Block& /*unused*/) {
    return true;
  }

  bool keep(Constant& known, Statement& /*unused*/, Block& /*unused*/) {
    make_constant(known.result, known.bits);
    return false;
  }

  bool keep(Compute& compute, Statement& statement, Block& /*unused*/) {
    offsets_.learn(*function_, statement);
    const Folded folded = fold(compute);
    if (const auto* bits = std::get_if<Bits>(&folded)) {
      make_constant(compute.result, *bits);
      return false;
    }
    if (const auto* same = std::get_if<Value>(&folded)) {
      replacements_.set(compute.result, *same);
      return false;
    }

    avoid_division(compute);
    std::vector<Value> operands = compute.operands;
    if (is_commutative(compute.op)) {
      std::sort(operands.begin(), operands.end());
    }
    return is_new({std::pair(compute.op, function_->type(compute.result)), std::move(operands)},
                  {compute.result});
  }

  bool keep(Load& load, Statement& /*unused*/, Block& /*unused*/) {
    const std::vector<Bits>& data = subject_->program[load.buffer].data;
    const std::optional<Bits> element = known(load.offset);
    if (!element || *element >= data.size()) {
      return true;
    }
    make_constant(load.result, data[*element]);
    return false;
  }

  bool keep(Call& call, Statement& /*unused*/, Block& /*unused*/) {
    const Effects& effects = subject_->summaries[call.function];
    return effects.traps || !effects.accesses.empty() ||
           is_new({call.function, call.arguments}, call.results);
  }

  bool keep(If& branch, Statement& /*unused*/, Block& out) {
    if (const auto holds = known(branch.condition)) {
      std::vector<Value>& yields = *holds != 0 ? branch.then_yields : branch.otherwise_yields;
      splice(*holds != 0 ? branch.then : branch.otherwise, out);
      replacements_.apply(yields);
      replacements_.set(branch.results, yields);
      return false;
    }

    simplify_block(branch.then, branch.then_yields);
    simplify_block(branch.otherwise, branch.otherwise_yields);
    if (!branch.then.empty() || !branch.otherwise.empty()) {
      return true;
    }

    Block selections;
    for (std::size_t position = 0; position < branch.results.size(); ++position) {
      selections.push_back({Compute{
          branch.results[position],
          Op::select,
          {branch.condition, branch.then_yields[position], branch.otherwise_yields[position]}}});
    }
    splice(selections, out);
    return false;
  }

  bool keep(Loop& loop, Statement& statement, Block& out) {
    const std::optional<std::int64_t> trips = offsets_.trips(loop);
    if (trips == 0 || (trips == 1 && !has_break(loop.body))) {
      unwrap(loop, trips == 1, out);
      return false;
    }

    offsets_.learn(*function_, statement);
    std::vector<Value> none;
    simplify_block(loop.body, none);
    for (Loop::Carried& carried : loop.carried) {
      carried.next = replacements_[carried.next];
    }
    return true;
  }

  void unwrap(Loop& loop, bool runs, Block& out) {
    replacements_.set(loop.index, loop.begin);
    for (const Loop::Carried& carried : loop.carried) {
      replacements_.set(carried.current, carried.initial);
    }
    if (runs) {
      splice(loop.body, out);
    }
    for (const Loop::Carried& carried : loop.carried) {
      replacements_.set(carried.result, runs ? replacements_[carried.next] : carried.initial);
    }
  }

  [[nodiscard]] Folded fold(const Compute& compute) const {
    const std::vector<Value>& operands = compute.operands;
    const Type type = function_->type(compute.result);
    if (type == Type::i64) {
      if (const auto number = offsets_.constant(compute.result)) {
        return static_cast<Bits>(*number);
      }
      const Affine form = offsets_.form(compute.result);
      if (form.terms.size() == 1 && form == Affine{0, {{form.terms[0].value, 1}}} &&
          form.terms[0].value != compute.result) {
        return form.terms[0].value;
      }
    }

    if (is_comparison(compute.op) && function_->type(operands[0]) == Type::i64) {
      if (const auto holds =
              decide(compute.op, offsets_.range(operands[0]), offsets_.range(operands[1]))) {
        return static_cast<Bits>(*holds);
      }
    }
    return fold_operation(*function_, known_, compute.op, type, operands);
  }

  void avoid_division(Compute& compute) {
    const Type type = function_->type(compute.result);
    const std::optional<Bits> divisor = known(compute.operands.back());
    if (compute.op != Op::divide || !is_float(type) || !divisor) {
      return;
    }
    if (const auto reciprocal = exact_reciprocal(type, *divisor)) {
      compute.op = Op::multiply;
      compute.operands.back() = constant(type, *reciprocal);
    }
  }

  bool is_new(Key key, const std::vector<Value>& results) {
    const auto [entry, added] = computed_.try_emplace(std::move(key), results);
    if (added) {
      scope_.push_back(entry);
    } else {
      replacements_.set(results, entry->second);
    }
    return added;
  }

  [[nodiscard]] std::optional<Bits> known(Value value) const {
    return index_of(value) < known_.size() ? known_[index_of(value)] : std::nullopt;
  }

  void make_constant(Value value, Bits bits) {
    replacements_.set(value, constant(function_->type(value), bits));
  }

  /// All constants go to the top of the function, one of each.
  Value constant(Type type, Bits bits) {
    const auto [entry, added] = constant_values_.try_emplace({type, bits});
    if (added) {
      entry->second = append_constant(*function_, constants_, type, bits);
      offsets_.learn(*function_, constants_.back());
      known_.resize(function_->values.size());
      known_.back() = bits;
    }
    return entry->second;
  }

  const Subject* subject_;
  Function* function_;
  Replacements replacements_;
  Offsets offsets_;
  Block constants_;
  std::map<std::pair<Type, Bits>, Value> constant_values_;
  std::vector<std::optional<Bits>> known_;
  /// What the enclosing blocks have computed so far, and the order in which they did.
  Computed computed_;
  std::vector<Computed::iterator> scope_;
};

}  // namespace

void simplify(const Subject& subject) {
  Simplifier(subject).run();
}

}  // namespace trimtab::kernel::passes
