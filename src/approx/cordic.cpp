// The CORDIC form of forms.hpp.

#include <algorithm>
#include <cmath>

#include "approx/forms.hpp"
#include "kernel/engine.hpp"
#include "kernel/traverse.hpp"
#include "math/fixed_library.hpp"

namespace trimtab::approx {

struct Cordic::Machine : kernel::Host {
  math::FixedRequest request;
  Cost cost;
  int iterations = 0;

  /// The argument, and then the result, is the first thing in the instance.
  struct alignas(kernel::Layout::alignment) Line {
    std::int32_t cell = 0;
  };
  std::vector<Line> memory;
  kernel::FunctionId entry{};
  std::unique_ptr<kernel::Engine> engine;

  explicit Machine(math::FixedRequest given) : request(std::move(given)) {
    kernel::Program program;
    const kernel::BufferId cell = program.add({"cell", kernel::Type::i32});
    kernel::Builder builder(program, "main");
    builder.function().entry = true;
    builder.store(cell, math::FixedLibrary(program).call(builder, request, {builder.load(cell)}));
    entry = builder.finish();

    count(program.functions.front(), program.functions.front().body, 1);
    for (const kernel::Buffer& buffer : program.buffers) {
      cost.bytes += buffer.data.empty() ? 0 : static_cast<int>(kernel::size_of(buffer));
    }
    engine = kernel::make_interpreter(program);
    memory.resize(engine->memory_bytes() / sizeof(Line) + 1);
  }

  std::int32_t call(kernel::HostId /*host*/, void* const* /*buffers*/) noexcept override {
    return 1;
  }

  static int value_of(const kernel::Function& function, kernel::Value value) {
    for (const kernel::Statement& statement : function.body) {
      const auto* constant = kernel::as<kernel::Constant>(statement);
      if (constant != nullptr && constant->result == value) {
        return static_cast<int>(constant->bits);
      }
    }
    return 0;
  }

  void count(const kernel::Function& function, const kernel::Block& block, int times) {
    using kernel::Op;
    for (const kernel::Statement& statement : block) {
      if (const auto* loop = kernel::as<kernel::Loop>(statement)) {
        iterations += value_of(function, loop->end);
        count(function, loop->body, value_of(function, loop->end));
      } else if (const auto* compute = kernel::as<kernel::Compute>(statement)) {
        const bool adds = compute->op == Op::add || compute->op == Op::subtract;
        int& kind = adds                          ? cost.additions
                    : compute->op == Op::multiply ? cost.multiplications
                                                  : cost.others;
        kind += compute->op == Op::convert ? 0 : times;
      } else if (kernel::as<kernel::Constant>(statement) == nullptr) {
        cost.others += times;
      }
    }
  }
};

std::optional<Cordic> Cordic::make(const Problem& problem, double resolution) {
  const auto function = problem.formula.elementary();
  const int fraction = fraction_within(32, std::max(-problem.range.low, problem.range.high));
  const int finest = fraction_within(32, problem.magnitude);
  if (!function || std::max(std::abs(fraction), std::abs(finest)) > 200) {
    return std::nullopt;
  }

  const auto low = static_cast<std::int64_t>(std::ceil(std::ldexp(problem.range.low, fraction)));
  const auto high = static_cast<std::int64_t>(std::floor(std::ldexp(problem.range.high, fraction)));
  const int wanted = resolution > 0 ? -std::ilogb(resolution) : finest;
  const math::FixedRequest request{.function = *function,
                                   .arguments = {{low, high, fraction}},
                                   .fraction_bits = std::clamp(wanted, finest - 30, finest),
                                   .word = 32,
                                   .method = math::Method::cordic};
  if (low >= high || math::method_for(request) != math::Method::cordic) {
    return std::nullopt;
  }

  Cordic cordic;
  cordic.machine_ = std::make_shared<Machine>(request);
  return cordic;
}

double Cordic::operator()(double x) const {
  const auto [low, high, fraction] = machine_->request.arguments.front();
  std::int32_t& cell = machine_->memory.front().cell;
  cell = static_cast<std::int32_t>(
      std::clamp<std::int64_t>(std::llround(std::ldexp(x, fraction)), low, high));
  machine_->engine->run(machine_->entry, reinterpret_cast<std::byte*>(machine_->memory.data()),
                        *machine_);
  return std::ldexp(cell, -machine_->request.fraction_bits);
}

int Cordic::iterations() const {
  return machine_->iterations;
}

Cost Cordic::cost() const {
  return machine_->cost;
}

}  // namespace trimtab::approx
