#include "support/kernel/random_program.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "kernel/builder.hpp"
#include "kernel/scalar.hpp"
#include "support/kernel/dice.hpp"
#include "support/kernel/harness.hpp"

namespace trimtab::kernel::testing {
namespace {

constexpr std::int64_t array_size = 128;
constexpr std::int64_t longest_loop = 40;

/// What all functions of a program share.
struct World {
  Program program;
  Dice dice;
  std::vector<BufferId> shared;
  std::vector<FunctionId> pure;
  std::vector<FunctionId> procedures;
  BufferId table{};
  BufferId detail{};
  BufferId mailbox{};
  /// Most loops have about this length, so that they can fuse.
  std::int64_t length = 0;
  /// The chance, in percent, of each thing that stands in the way of vectors and fusion.
  std::int64_t wildness = 0;
  std::int64_t scale = 1;
};

class Writer {
public:
  Writer(World& world, bool pure)
      : world_(&world),
        dice_(&world.dice),
        build_(world.program, "f" + std::to_string(world.program.functions.size())),
        pure_(pure) {}

  FunctionId write_pure() {
    build_.function().cold = dice_->percent(15);
    for (std::int64_t count = dice_->between(1, 2); count > 0; --count) {
      values_.push_back(build_.parameter(dice_->type()));
    }
    if (is_wild()) {
      add_local();
    }
    statements(dice_->between(2, 10));
    return dice_->percent(70) ? build_.finish({operation(Type::f64)})
                              : build_.finish({value(dice_->type()), value(dice_->type())});
  }

  FunctionId write_procedure(bool entry) {
    build_.function().entry = entry;
    build_.function().cold = dice_->percent(5);
    buffers_ = world_->shared;
    if (!entry && dice_->percent(50)) {
      buffers_.push_back(build_.argument("argument", Type::f64, array_size));
    }
    passed_ = add_local(Type::f64, array_size);
    add_local();

    for (std::int64_t count = world_->scale * dice_->between(2, 6); count > 0; --count) {
      if (dice_->percent(60)) {
        loop();
      } else {
        statements(3);
      }
    }
    return build_.finish();
  }

private:
  /// A loop's index, which is below `end` and not negative.
  struct Index {
    Value value;
    std::int64_t end;
  };

  bool is_wild() { return dice_->percent(world_->wildness); }
  Value number(std::int64_t low, std::int64_t high) {
    return build_.i64(dice_->between(low, high));
  }

  void add_local() { add_local(dice_->type(), dice_->between(1, 3)); }

  BufferId add_local(Type type, std::int64_t size) {
    const BufferId local = buffers_.emplace_back(build_.local("local", type, size));
    const auto fill = [&](Value offset) {
      build_.store(local, offset, build_.convert(offset, type));
    };
    if (size == array_size) {
      build_.loop(build_.i64(0), build_.i64(size), fill);
      return local;
    }
    for (std::int64_t offset = 0; offset < size; ++offset) {
      fill(build_.i64(offset));
    }
    return local;
  }

  Value constant(Type type) {
    if (type == Type::boolean || dice_->percent(20)) {
      return build_.constant(type, dice_->pick(corner_cases(type)));
    }
    const std::int64_t whole = dice_->between(-8, 8);
    return build_.constant(type, is_float(type) ? float_bits(type, static_cast<double>(whole) / 4)
                                                : integer_bits(type, whole));
  }

  Value value(Type type) {
    if (values_.empty() || dice_->percent(10)) {
      return constant(type);
    }
    if (!pure_ && dice_->percent(25)) {
      return build_.convert(load(), type);
    }
    const std::int64_t age = dice_->between(1, dice_->percent(70) ? 4 : 40);
    return build_.convert(values_.end()[-std::min(age, std::ssize(values_))], type);
  }

  /// The sign and payload of a NaN are open, so they must not reach a result.
  Value without_nan(Value real) {
    return build_.select(build_.equal(real, real), real, build_.constant(build_.type(real), 0));
  }

  Op op_between(Op first, Op last) {
    return static_cast<Op>(dice_->between(static_cast<int>(first), static_cast<int>(last)));
  }

  Op op_for(Type type) {
    if (dice_->percent(10)) {
      return Op::select;
    }
    if (type == Type::boolean) {
      return op_between(Op::bit_not, Op::not_equal);
    }
    if (dice_->percent(60)) {
      return dice_->percent(60) ? op_between(Op::add, Op::multiply)
                                : op_between(Op::negate, Op::max);
    }
    if (is_float(type)) {
      return op_between(Op::sqrt, Op::copy_sign);
    }
    return dice_->percent(50) ? op_between(Op::remainder, Op::shift_right_logical)
                              : op_between(Op::bit_not, Op::bit_xor);
  }

  Value operation(Type type) {
    if (size_of(type) >= 4 && dice_->percent(5)) {
      const Type real = size_of(type) == 4 ? Type::f32 : Type::f64;
      const Type whole = size_of(type) == 4 ? Type::i32 : Type::i64;
      return build_.bit_cast(is_float(type) ? value(whole) : without_nan(value(real)), type);
    }

    const Op op = op_for(type);
    const Type operand_type = is_comparison(op) ? dice_->type() : type;
    std::vector<Value> operands;
    while (operands.size() < operand_count(op)) {
      operands.push_back(
          value(op == Op::select && operands.empty() ? Type::boolean : operand_type));
    }
    if (op == Op::copy_sign) {
      operands[1] = without_nan(operands[1]);
    }
    return build_.compute(op, operands);
  }

  Value condition() {
    if (conditions_.empty() || dice_->percent(70)) {
      const Type type = dice_->type();
      const Value left = value(type);
      conditions_.push_back(build_.less(left, value(type)));
    }
    return conditions_.back();
  }

  Value seldom() {
    const Value whole = value(Type::i64);
    return build_.equal(whole, number(20, 60));
  }

  Value offset(BufferId buffer) {
    const std::int64_t size = world_->program[buffer].size;
    if (size < array_size || indices_.empty()) {
      return number(0, std::min<std::int64_t>(size - 1, 3));
    }

    // Each buffer has its usual way of being walked, so that many loops are independent.
    const Index index = is_wild() ? dice_->pick(indices_) : indices_.front();
    switch (is_wild() ? dice_->between(0, 11) : static_cast<std::int64_t>(index_of(buffer) % 8)) {
      case 1:
        return build_.add(build_.multiply(index.value, build_.i64(2)), number(0, 1));
      case 3:
        return build_.subtract(build_.i64(array_size - 1), index.value);
      case 5:
        return indices_.size() > 1 && indices_.back().end <= 3
                   ? build_.add(build_.multiply(index.value, build_.i64(3)), indices_.back().value)
                   : build_.multiply(index.value, build_.i64(3));
      case 8:
      case 9:
        return build_.add(index.value, number(0, dice_->percent(70) ? 2 : array_size - index.end));
      case 10:
        return number(0, 3);
      case 11:
        return build_.bit_and(value(Type::i64), build_.i64(array_size - 1));
      default:
        return index.value;
    }
  }

  BufferId buffer() {
    const BufferId first = dice_->pick(buffers_);
    const bool suits = world_->program[first].size == array_size || indices_.empty() || is_wild();
    return suits || pure_ ? first : world_->shared.front();
  }

  Value load() {
    const BufferId source = dice_->pick(buffers_);
    return build_.load(source, offset(source));
  }

  /// An offset that is in range only where a test says so.
  Value guarded_load() {
    const BufferId source = pure_ || dice_->percent(50) ? world_->table : world_->shared.back();
    const Value at = indices_.empty() || dice_->percent(50)
                         ? value(Type::i64)
                         : build_.add(indices_.front().value, number(90, 120));
    const Value inside = build_.bit_and(build_.less_equal(build_.i64(0), at),
                                        build_.less(at, build_.i64(array_size)));
    if (!pure_ && is_wild()) {
      build_.when(build_.bit_not(inside), [&] { trap(); });
      return build_.load(source, at);
    }
    return build_.choose(
        inside, [&] { return build_.load(source, at); }, [&] { return constant(Type::f64); });
  }

  void store() {
    const BufferId target = buffer();
    const Value stored = operation(world_->program[target].type);
    build_.store(target, offset(target), stored);
  }

  void trap() {
    build_.store(world_->detail, value(Type::i64));
    build_.trap(static_cast<std::int32_t>(dice_->between(1, 999)));
  }

  /// Writes some statements and a value, which are out of sight afterwards.
  Value nested(Type type, std::int64_t most) {
    const std::vector<Value> values = values_;
    const std::vector<Value> conditions = conditions_;
    ++depth_;
    statements(dice_->between(most > 3 ? 2 : 0, most));
    const Value result = operation(type);
    --depth_;
    values_ = values;
    conditions_ = conditions;
    return result;
  }

  void branch() {
    const Type type = dice_->type();
    const auto arm = [&] { return nested(type, 3); };
    if (dice_->percent(50)) {
      values_.push_back(build_.choose(condition(), arm, arm));
    } else {
      build_.when(condition(), arm);
    }
  }

  void loop() {
    const bool is_short = !indices_.empty() || pure_ || dice_->percent(10);
    const std::int64_t end = is_short ? dice_->between(0, dice_->percent(80) ? 3 : 9)
                                      : world_->length - (dice_->percent(15) ? 1 : 0);
    const Value begin = dice_->percent(70) ? build_.i64(0) : number(0, 2);
    Value limit = build_.i64(end);
    if (dice_->percent(15)) {
      limit = build_.min(build_.add(value(Type::i64), limit), limit);
    }

    const Type type = dice_->type();
    const bool carries = dice_->percent(indices_.empty() ? 15 : 50);
    const auto body = [&](Value index) {
      indices_.push_back({index, end});
      values_.push_back(index);
      const bool could_break = std::exchange(may_break_, !carries);
      const Value last = nested(type, 6);
      may_break_ = could_break;
      values_.pop_back();
      indices_.pop_back();
      return last;
    };

    if (!carries) {
      build_.loop(begin, limit, body);
      return;
    }
    values_.push_back(build_.fold(begin, limit, value(type), [&](Value index, Value current) {
      values_.push_back(dice_->percent(30) ? current : index);
      const Value term = body(index);
      values_.pop_back();
      return build_.compute(type == Type::boolean ? Op::bit_xor : Op::add, {current, term});
    }));
  }

  void call(FunctionId id) {
    const Function callee = world_->program[id];
    std::vector<Value> arguments;
    arguments.reserve(callee.parameters.size());
    for (const Value parameter : callee.parameters) {
      arguments.push_back(value(callee.type(parameter)));
    }
    for (const Value result :
         build_.call(id, arguments, std::vector(callee.buffers.size(), passed_))) {
      values_.push_back(result);
    }
  }

  void disturb() {
    const std::int64_t kind = dice_->between(0, 9);
    if (kind < 3 && may_break_) {
      build_.when(seldom(), [&] { build_.break_loop(); });
    } else if (pure_) {
      return;
    } else if (kind < 6) {
      build_.when(seldom(), [&] { trap(); });
    } else if (kind == 6) {
      build_.when(seldom(), [&] { build_.return_early(); });
    } else {
      build_.store(world_->mailbox, value(Type::i64));
      build_.host_call(static_cast<HostId>(dice_->between(0, 1)), {world_->mailbox});
    }
  }

  void statement() {
    const std::int64_t kind = dice_->between(0, 99);
    if (kind < 30 && !buffers_.empty()) {
      store();
    } else if (kind >= 30 && kind < 42 && depth_ < 3) {
      branch();
    } else if (kind >= 42 && kind < 48 && depth_ < 3) {
      loop();
    } else if (kind >= 48 && kind < 58 && !world_->pure.empty()) {
      call(dice_->pick(world_->pure));
    } else if (kind >= 58 && kind < 66 && !pure_ && !world_->procedures.empty() &&
               indices_.empty()) {
      call(dice_->pick(world_->procedures));
    } else if (kind >= 66 && kind < 72) {
      values_.push_back(guarded_load());
    } else if (kind >= 72 && kind < 82 && dice_->percent(10 + (2 * world_->wildness))) {
      disturb();
    } else if (kind >= 82 && kind < 88 && !buffers_.empty()) {
      values_.push_back(load());
    } else {
      values_.push_back(operation(dice_->type()));
    }
  }

  void statements(std::int64_t count) {
    for (; count > 0; --count) {
      statement();
    }
  }

  World* world_;
  Dice* dice_;
  Builder build_;
  bool pure_;
  std::vector<BufferId> buffers_;
  BufferId passed_{};
  std::vector<Value> values_;
  std::vector<Value> conditions_;
  std::vector<Index> indices_;
  int depth_ = 0;
  bool may_break_ = false;
};

void add_buffers(World& world) {
  Program& program = world.program;
  for (int count = 0; count < 8; ++count) {
    const std::int64_t size = count < 6 ? array_size : world.dice.between(1, 4);
    world.shared.push_back(program.add({"x", count == 0 ? Type::f64 : world.dice.type(), size}));
  }
  world.shared.push_back(program.add({"source", Type::f64, array_size}));
  world.detail = program.add({trap_detail, Type::i64});
  world.mailbox = program.add({"mailbox", Type::i64});

  Buffer table{"table", Type::f64, array_size, Storage::constant};
  while (std::ssize(table.data) < array_size) {
    table.data.push_back(float_bits(Type::f64, static_cast<double>(world.dice.between(-99, 99))));
  }
  world.table = program.add(table);
}

}  // namespace

Program random_program(std::uint64_t seed, std::int64_t scale) {
  World world{{.hosts = {"first", "second"}}, Dice(seed)};
  world.length = world.dice.between(4, longest_loop);
  world.wildness = world.dice.pick<std::int64_t>({0, 3, 10, 30});
  world.scale = scale;
  add_buffers(world);

  for (std::int64_t count = world.dice.between(0, 3); count > 0; --count) {
    world.pure.push_back(Writer(world, true).write_pure());
  }
  for (std::int64_t count = world.dice.between(-1, 2); count > 0; --count) {
    world.procedures.push_back(Writer(world, false).write_procedure(false));
  }
  Writer(world, false).write_procedure(true);
  return std::move(world.program);
}

}  // namespace trimtab::kernel::testing
