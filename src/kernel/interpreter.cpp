#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/diagnostic.hpp"
#include "kernel/engine.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel {
namespace {

/// A program and the places of all that it works on. Since no function is active twice, each has
/// one frame at a fixed place in the instance's block.
struct Image {
  Program program;
  Layout layout;
  /// By `BufferId`.
  std::vector<std::vector<std::byte>> constants;
  /// By `FunctionId`: where its values lie.
  std::vector<std::size_t> frames;
  /// Where the addresses that a host call passes are collected.
  std::size_t host_arguments = 0;
};

/// How control leaves a statement.
enum class Flow : std::uint8_t { next, leave_loop, leave_function, leave_run };

/// One call of a function.
class Activation {
public:
  Activation(const Image& image, FunctionId id, std::byte* memory, Host& host)
      : image_(&image),
        function_(&image.program[id]),
        memory_(memory),
        values_(reinterpret_cast<Bits*>(memory + image.frames[index_of(id)])),
        host_(&host) {}

  /// Returns 0, or the code of a trap.
  std::int32_t run() {
    execute(function_->body);
    return trap_;
  }

private:
  Flow execute(const Block& block) {
    for (const Statement& statement : block) {
      const Flow flow = std::visit([&](const auto& kind) { return execute(kind); }, statement.kind);
      if (flow != Flow::next) {
        return flow;
      }
    }
    return Flow::next;
  }

  Flow execute(const Constant& constant) {
    at(constant.result) = constant.bits;
    return Flow::next;
  }

  Flow execute(const Compute& compute) {
    Operands operands{};
    std::transform(compute.operands.begin(), compute.operands.end(), operands.begin(),
                   [&](Value operand) { return at(operand); });
    at(compute.result) = evaluate(compute.op, function_->type(compute.operands[0]),
                                  function_->type(compute.result), operands);
    return Flow::next;
  }

  Flow execute(const Load& load) {
    at(load.result) = read_scalar(function_->type(load.result), element(load.buffer, load.offset));
    return Flow::next;
  }

  Flow execute(const Store& store) {
    write_scalar(function_->type(store.value), element(store.buffer, store.offset),
                 at(store.value));
    return Flow::next;
  }

  Flow execute(const If& branch) {
    const bool holds = at(branch.condition) != 0;
    const Flow flow = execute(holds ? branch.then : branch.otherwise);
    copy(holds ? branch.then_yields : branch.otherwise_yields, *this, branch.results);
    return flow;
  }

  Flow execute(const Loop& loop) {
    // Carried values pass through `result`, so that one may take another's place.
    for (const Loop::Carried& carried : loop.carried) {
      at(carried.result) = at(carried.initial);
    }

    const std::int64_t end = integer_value(at(loop.end));
    for (std::int64_t index = integer_value(at(loop.begin)); index < end; ++index) {
      at(loop.index) = static_cast<Bits>(index);
      for (const Loop::Carried& carried : loop.carried) {
        at(carried.current) = at(carried.result);
      }
      if (const Flow flow = execute(loop.body); flow != Flow::next) {
        return flow == Flow::leave_loop ? Flow::next : flow;
      }
      for (const Loop::Carried& carried : loop.carried) {
        at(carried.result) = at(carried.next);
      }
    }
    return Flow::next;
  }

  static Flow execute(const Break& /*unused*/) { return Flow::leave_loop; }
  static Flow execute(const Return& /*unused*/) { return Flow::leave_function; }
  static Flow execute(const Note& /*unused*/) { return Flow::next; }
  Flow execute(const Trap& trap) { return end_unless_zero(trap.code); }

  Flow execute(const Call& call) {
    Activation callee(*image_, call.function, memory_, *host_);
    callee.caller_ = this;
    callee.call_ = &call;
    copy(call.arguments, callee, callee.function_->parameters);

    const std::int32_t code = callee.run();
    callee.copy(callee.function_->results, *this, call.results);
    return end_unless_zero(code);
  }

  Flow execute(const HostCall& call) {
    auto* addresses = reinterpret_cast<void**>(memory_ + image_->host_arguments);
    std::transform(call.buffers.begin(), call.buffers.end(), addresses,
                   [&](BufferId id) { return address(id); });
    return end_unless_zero(host_->call(call.host, addresses));
  }

  Flow end_unless_zero(std::int32_t code) {
    trap_ = code;
    return code == 0 ? Flow::next : Flow::leave_run;
  }

  Bits& at(Value value) { return values_[index_of(value)]; }

  void copy(const std::vector<Value>& from, Activation& target, const std::vector<Value>& to) {
    for (std::size_t position = 0; position < from.size(); ++position) {
      target.at(to[position]) = at(from[position]);
    }
  }

  [[nodiscard]] std::byte* address(BufferId id) const {
    const Storage storage = image_->program[id].storage;
    if (storage == Storage::constant) {
      // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): the verifier rules out writes.
      return const_cast<std::byte*>(image_->constants[index_of(id)].data());
    }
    if (storage == Storage::argument && caller_ != nullptr) {
      const std::vector<BufferId>& formals = function_->buffers;
      const auto position = std::find(formals.begin(), formals.end(), id) - formals.begin();
      return caller_->address(call_->buffers[static_cast<std::size_t>(position)]);
    }
    return memory_ + image_->layout.offsets[index_of(id)];
  }

  std::byte* element(BufferId id, Value offset) {
    const Buffer& buffer = image_->program[id];
    if (at(offset) >= static_cast<Bits>(buffer.size)) {
      base::internal_error(fmt::format("kernel function {}: offset {} is outside {}[{}]",
                                       function_->name, integer_value(at(offset)), buffer.name,
                                       buffer.size));
    }
    return address(id) + (at(offset) * size_of(buffer.type));
  }

  const Image* image_;
  const Function* function_;
  std::byte* memory_;
  Bits* values_;
  Host* host_;
  const Activation* caller_ = nullptr;
  const Call* call_ = nullptr;
  std::int32_t trap_ = 0;
};

class Interpreter final : public Engine {
public:
  explicit Interpreter(const Program& program) : image_{program, layout_of(program)} {
    place_buffers(program, Storage::local, image_.layout);
    for (const Buffer& buffer : program.buffers) {
      image_.constants.push_back(memory_image(buffer));
    }

    std::size_t most_passed = 0;
    for (const Function& function : program.functions) {
      image_.frames.push_back(reserve(function.values.size() * sizeof(Bits)));
      walk(function.body, [&](const Statement& statement) {
        if (const auto* call = as<HostCall>(statement)) {
          most_passed = std::max(most_passed, call->buffers.size());
        }
      });
    }
    image_.host_arguments = reserve(most_passed * sizeof(void*));
  }

  [[nodiscard]] std::size_t memory_bytes() const override { return image_.layout.bytes; }

  std::int32_t run(FunctionId entry, std::byte* memory, Host& host) const override {
    return Activation(image_, entry, memory, host).run();
  }

private:
  std::size_t reserve(std::size_t bytes) {
    const std::size_t lines = (bytes + Layout::alignment - 1) / Layout::alignment;
    return std::exchange(image_.layout.bytes, image_.layout.bytes + (lines * Layout::alignment));
  }

  Image image_;
};

}  // namespace

std::unique_ptr<Engine> make_interpreter(const Program& program) {
  return std::make_unique<Interpreter>(program);
}

}  // namespace trimtab::kernel
