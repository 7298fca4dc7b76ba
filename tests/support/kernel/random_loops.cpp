#include <utility>

#include "kernel/builder.hpp"
#include "support/kernel/dice.hpp"
#include "support/kernel/harness.hpp"
#include "support/kernel/random_program.hpp"

namespace trimtab::kernel::testing {
namespace {

constexpr std::int64_t array_size = 100;

class LoopWriter {
public:
  explicit LoopWriter(std::uint64_t seed) : dice_(seed) {
    for (std::int64_t count = dice_.between(2, 4); count > 0; --count) {
      arrays_.push_back(program_.add({"x", Type::f64, array_size}));
    }
    Builder cold(program_, "cold");
    cold.function().cold = true;
    cold_ = cold.finish({cold.negate(cold.parameter(Type::f64))});
  }

  Program write() && {
    build_.function().entry = true;
    for (std::int64_t count = dice_.between(2, 5); count > 0; --count) {
      if (dice_.percent(40)) {
        statement(build_.i64(dice_.pick<std::int64_t>({0, 1, length_ - 1, length_})));
      }
      loop();
    }
    build_.finish();
    return std::move(program_);
  }

private:
  Value number(std::int64_t low, std::int64_t high) { return build_.i64(dice_.between(low, high)); }

  void loop() {
    const std::int64_t begin = dice_.percent(75) ? 0 : dice_.between(1, 2);
    Value end = build_.i64(length_ + (dice_.percent(50) ? begin : 0));
    if (dice_.percent(15)) {
      end = build_.min(end, build_.load(integers_, number(0, 1)));
    }

    const bool nested = dice_.percent(15);
    build_.loop(build_.i64(begin), end, [&](Value index) {
      for (std::int64_t count = dice_.between(1, 2); count > 0; --count) {
        if (!nested) {
          statement(index);
          continue;
        }
        build_.loop(build_.i64(0), number(2, 3), [&](Value inner) {
          statement(build_.add(build_.multiply(index, build_.i64(2)), inner), true);
        });
      }
    });
  }

  Value offset(Value index, bool is_wide) {
    if (dice_.percent(75)) {
      return index;
    }
    switch (dice_.between(0, is_wide ? 2 : 6)) {
      case 0:
        return dice_.percent(50) ? number(0, 1) : number(length_ - 1, length_ + 1);
      case 1:
      case 2:
        return build_.add(index, number(1, 2));
      case 3:
        return build_.add(index, number(length_ - 1, length_ + 1));
      case 4:
        return build_.subtract(number(length_ + 2, length_ + 3), index);
      case 5:
        return build_.add(index, build_.bit_and(build_.load(integers_, index), build_.i64(1)));
      default:
        return build_.add(build_.multiply(index, build_.i64(2)), number(0, 2));
    }
  }

  /// Passes for about half of all inputs, or for nearly all where the offset moves.
  Value checked_offset(Value index) {
    const bool moves = dice_.percent(50);
    const Value loaded = build_.load(integers_, moves ? index : number(0, 3));
    const Value at = moves ? build_.add(loaded, build_.i64(array_size / 2)) : loaded;
    const Value outside = build_.bit_or(build_.less(at, build_.i64(0)),
                                        build_.less_equal(build_.i64(array_size), at));
    build_.when(outside, [&] {
      build_.store(detail_, index);
      build_.trap(static_cast<std::int32_t>(dice_.between(1, 999)));
    });
    return checked_.emplace_back(at);
  }

  void statement(Value index, bool is_wide = false) {
    const auto load = [&] {
      const BufferId source = dice_.pick(arrays_);
      return build_.load(source, offset(index, is_wide));
    };

    // An offset that was checked outside all loops may be used in any later one.
    Value value = checked_.empty() ? load() : build_.load(dice_.pick(arrays_), checked_.back());
    value = build_.add(build_.multiply(value, build_.f64(0.75)), load());
    if (dice_.percent(12)) {
      const Value at = checked_offset(index);
      value = build_.add(value, build_.load(dice_.pick(arrays_), at));
      if (!build_.known(index)) {
        checked_.pop_back();
      }
    }
    if (dice_.percent(20)) {
      value = build_.choose(
          build_.less(build_.f64(3), value), [&] { return build_.call(cold_, {value})[0]; },
          [&] { return value; });
    }

    const BufferId target = dice_.pick(arrays_);
    const Value stores = dice_.percent(80) ? build_.boolean(true) : build_.less(value, load());
    build_.when(stores, [&] { build_.store(target, offset(index, is_wide), value); });
  }

  Dice dice_;
  Program program_;
  Builder build_{program_, "loops"};
  std::int64_t length_ = dice_.between(4, 40);
  BufferId integers_ = program_.add({"integers", Type::i64, array_size});
  BufferId detail_ = program_.add({trap_detail, Type::i64});
  std::vector<BufferId> arrays_;
  FunctionId cold_{};
  std::vector<Value> checked_;
};

}  // namespace

Program random_loops(std::uint64_t seed) {
  return LoopWriter(seed).write();
}

}  // namespace trimtab::kernel::testing
