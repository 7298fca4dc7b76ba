#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <string>
#include <utility>

#include "base/diagnostic.hpp"
#include "kernel/program.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel {
namespace {

bool is_canonical(Type type, Bits bits) {
  if (is_integer(type)) {
    return bits == integer_bits(type, integer_value(bits));
  }
  return type == Type::f64 || bits <= (type == Type::f32 ? 0xFFFF'FFFFU : 1U);
}

/// Relies on the groups in which `Op` lists the operations.
bool accepts(Op op, Type type) {
  if (op <= Op::max) {
    return type != Type::boolean;
  }
  if (op <= Op::shift_right_logical) {
    return is_integer(type);
  }
  if (op <= Op::copy_sign) {
    return is_float(type);
  }
  return op > Op::bit_xor || !is_float(type);
}

void verify_buffer(const Buffer& buffer) {
  const std::int64_t elements = buffer.storage == Storage::constant ? buffer.size : 0;
  const bool canonical = std::all_of(buffer.data.begin(), buffer.data.end(),
                                     [&](Bits bits) { return is_canonical(buffer.type, bits); });
  if (buffer.size < 0 || std::cmp_not_equal(buffer.data.size(), elements) || !canonical) {
    base::internal_error(fmt::format("kernel buffer {}: wrong size or data", buffer.name));
  }
}

/// What a function does to shared and argument buffers, its callees included.
struct Footprint {
  enum class State : std::uint8_t { unchecked, being_checked, checked };

  State state = State::unchecked;
  std::set<BufferId> touched;
  std::set<BufferId> written;
};

struct Findings {
  std::vector<Footprint> footprints;
  /// The function that each local or argument buffer belongs to.
  std::vector<const Function*> owners;
};

class Verifier {
public:
  Verifier(const Program& program, FunctionId id, Findings& findings)
      : program_(&program),
        function_(&program[id]),
        findings_(&findings),
        footprint_(&findings.footprints[index_of(id)]) {}

  void run() {
    require(footprint_->state != Footprint::State::being_checked, "it calls itself");
    if (footprint_->state == Footprint::State::checked) {
      return;
    }
    footprint_->state = Footprint::State::being_checked;
    scopes_.resize(function_->values.size());

    check_signature();
    check_statements(function_->body);
    types(function_->results);
    footprint_->state = Footprint::State::checked;
  }

private:
  enum class Scope : std::uint8_t { unset, visible, ended };

  void check_signature() {
    require(!function_->entry || (function_->parameters.empty() && function_->buffers.empty() &&
                                  function_->results.empty()),
            "an entry point has parameters, buffers or results");
    define(function_->parameters);
    for (const BufferId id : function_->buffers) {
      require(buffer(id).storage == Storage::argument, "a buffer it takes is no argument");
      require(std::exchange(findings_->owners[index_of(id)], function_) == nullptr,
              "an argument buffer is taken twice");
    }
  }

  void check_statements(const Block& block) {
    for (const Statement& statement : block) {
      std::visit([&](const auto& kind) { check(kind); }, statement.kind);
    }
  }

  /// Returns the types of the yields.
  std::vector<Type> check_block(const Block& block, const std::vector<Value>& given,
                                const std::vector<Value>& yields) {
    const std::size_t outer = visible_.size();
    define(given);
    check_statements(block);
    std::vector<Type> yielded = types(yields);

    for (; visible_.size() > outer; visible_.pop_back()) {
      scopes_[index_of(visible_.back())] = Scope::ended;
    }
    return yielded;
  }

  void check(const Constant& constant) {
    require(is_canonical(define(constant.result), constant.bits), "a constant has stray bits");
  }

  void check(const Compute& compute) {
    const std::vector<Type> operands = types(compute.operands);
    const Type result = define(compute.result);
    if (operands.size() != operand_count(compute.op) || !well_typed(compute.op, operands, result)) {
      fail(fmt::format("wrong operands for %{} = {}", index_of(compute.result),
                       name_of(compute.op)));
    }
  }

  static bool well_typed(Op op, const std::vector<Type>& operands, Type result) {
    const Type type = operands[0];
    if (op == Op::convert) {
      return true;
    }
    if (op == Op::bit_cast) {
      return is_float(type) != is_float(result) && size_of(type) == size_of(result);
    }
    if (op == Op::select) {
      return operands == std::vector{Type::boolean, result, result};
    }
    return accepts(op, type) && operands == std::vector(operands.size(), type) &&
           result == (is_comparison(op) ? Type::boolean : type);
  }

  void check(const Load& load) {
    require(type(load.offset) == Type::i64, "an offset is not i64");
    if (touch(load.buffer, false).type != define(load.result)) {
      fail("a load of the wrong type from " + buffer(load.buffer).name);
    }
  }

  void check(const Store& store) {
    require(type(store.offset) == Type::i64, "an offset is not i64");
    if (touch(store.buffer, true).type != type(store.value)) {
      fail("a store of the wrong type to " + buffer(store.buffer).name);
    }
  }

  void check(const If& branch) {
    require(type(branch.condition) == Type::boolean, "a condition is not Boolean");
    const std::vector<Type> then = check_block(branch.then, {}, branch.then_yields);
    const std::vector<Type> otherwise = check_block(branch.otherwise, {}, branch.otherwise_yields);
    require(then == otherwise && then == define(branch.results), "yields do not match results");
  }

  void check(const Loop& loop) {
    std::vector<Value> initial{loop.begin};
    std::vector<Value> given{loop.index};
    std::vector<Value> next{loop.index};
    for (const Loop::Carried& carried : loop.carried) {
      initial.push_back(carried.initial);
      given.push_back(carried.current);
      next.push_back(carried.next);
    }
    const std::vector<Type> expected = types(initial);
    require(expected[0] == Type::i64 && type(loop.end) == Type::i64, "a bound is not i64");

    const bool could_break = std::exchange(may_break_, loop.carried.empty());
    require(check_block(loop.body, given, next) == expected, "a carried value changes type");
    may_break_ = could_break;

    for (const Loop::Carried& carried : loop.carried) {
      const Type result = define(carried.result);
      require(result == type(carried.initial) && result == function_->type(carried.current),
              "a carried value changes type");
    }
  }

  void check(const Break& /*unused*/) const {
    require(may_break_, "a break outside a loop, or in one that carries values");
  }

  void check(const Return& /*unused*/) const {
    require(function_->results.empty(), "an early return from a function with results");
  }

  void check(const Trap& trap) const { require(trap.code > 0, "a trap's code is not positive"); }

  void check(const Call& call) {
    require(index_of(call.function) < program_->functions.size(), "an unknown function");
    Verifier(*program_, call.function, *findings_).run();

    const Function& callee = (*program_)[call.function];
    if (types(call.arguments) != types_in(callee, callee.parameters) ||
        define(call.results) != types_in(callee, callee.results) ||
        call.buffers.size() != callee.buffers.size()) {
      fail("a call does not match " + callee.name);
    }

    const Footprint& inner = findings_->footprints[index_of(call.function)];
    for (std::size_t position = 0; position < call.buffers.size(); ++position) {
      check_passed(call, position, inner);
    }
    for (const BufferId id : inner.touched) {
      if (buffer(id).storage == Storage::instance) {
        touch(id, inner.written.contains(id));
      }
    }
  }

  void check_passed(const Call& call, std::size_t position, const Footprint& inner) {
    const BufferId formal = (*program_)[call.function].buffers[position];
    const BufferId actual = call.buffers[position];
    const bool written = inner.written.contains(formal);

    const Buffer& passed = touch(actual, written);
    if (passed.type != buffer(formal).type || passed.size < buffer(formal).size) {
      fail(passed.name + " does not fit the argument " + buffer(formal).name);
    }

    const bool named_twice = inner.touched.contains(actual) ||
                             std::count(call.buffers.begin(), call.buffers.end(), actual) > 1;
    if (named_twice && (written || inner.written.contains(actual))) {
      fail("a callee writes " + passed.name + ", which it reaches under two names");
    }
  }

  void check(const HostCall& call) {
    require(index_of(call.host) < program_->hosts.size(), "an unknown host call");
    for (const BufferId id : call.buffers) {
      // The host knows which of them it may write.
      touch(id, false);
    }
  }

  static void check(const Note& /*unused*/) {}

  const Buffer& touch(BufferId id, bool writes) {
    const Buffer& touched = buffer(id);
    const Function*& owner = findings_->owners[index_of(id)];
    if (touched.storage == Storage::local && owner == nullptr) {
      owner = function_;
    }
    if ((touched.storage == Storage::local || touched.storage == Storage::argument) &&
        owner != function_) {
      fail(touched.name + " belongs to another function");
    }
    if (writes && touched.storage == Storage::constant) {
      fail("a write to the constant " + touched.name);
    }

    footprint_->touched.insert(id);
    if (writes) {
      footprint_->written.insert(id);
    }
    return touched;
  }

  [[nodiscard]] const Buffer& buffer(BufferId id) const {
    require(index_of(id) < program_->buffers.size(), "an unknown buffer");
    return (*program_)[id];
  }

  Type define(Value value) {
    if (index_of(value) >= scopes_.size() || scopes_[index_of(value)] != Scope::unset) {
      fail(fmt::format("%{} is unknown or set twice", index_of(value)));
    }
    scopes_[index_of(value)] = Scope::visible;
    visible_.push_back(value);
    return function_->type(value);
  }

  std::vector<Type> define(const std::vector<Value>& values) {
    for (const Value value : values) {
      define(value);
    }
    return types_in(*function_, values);
  }

  [[nodiscard]] Type type(Value value) const {
    require_visible(value);
    return function_->type(value);
  }

  std::vector<Type> types(const std::vector<Value>& values) {
    for (const Value value : values) {
      require_visible(value);
    }
    return types_in(*function_, values);
  }

  static std::vector<Type> types_in(const Function& function, const std::vector<Value>& values) {
    std::vector<Type> found(values.size());
    std::transform(values.begin(), values.end(), found.begin(),
                   [&](Value value) { return function.type(value); });
    return found;
  }

  void require_visible(Value value) const {
    if (index_of(value) >= scopes_.size() || scopes_[index_of(value)] != Scope::visible) {
      fail(fmt::format("%{} is used where it is not visible", index_of(value)));
    }
  }

  void require(bool holds, const char* fault) const {
    if (!holds) {
      fail(fault);
    }
  }

  [[noreturn]] void fail(const std::string& fault) const {
    base::internal_error(fmt::format("kernel function {}: {}", function_->name, fault));
  }

  const Program* program_;
  const Function* function_;
  Findings* findings_;
  Footprint* footprint_;
  std::vector<Scope> scopes_;
  std::vector<Value> visible_;
  bool may_break_ = false;
};

}  // namespace

void verify(const Program& program) {
  for (const Buffer& buffer : program.buffers) {
    verify_buffer(buffer);
  }

  Findings findings{std::vector<Footprint>(program.functions.size()),
                    std::vector<const Function*>(program.buffers.size())};
  for (std::size_t id = 0; id < program.functions.size(); ++id) {
    Verifier(program, static_cast<FunctionId>(id), findings).run();
  }
}

}  // namespace trimtab::kernel
