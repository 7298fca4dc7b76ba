#include "support/kernel/harness.hpp"

#include <array>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <random>
#include <string>

#include "kernel/scalar.hpp"

namespace trimtab::kernel::testing {
namespace {

constexpr std::int32_t host_failure = 1000;

struct alignas(Layout::alignment) Line {
  std::array<std::byte, Layout::alignment> bytes;
};

class RecordingHost final : public Host {
public:
  explicit RecordingHost(std::vector<Bits>& calls) : calls_(&calls) {}

  std::int32_t call(HostId host, void* const* buffers) noexcept override {
    auto* first = static_cast<Bits*>(buffers[0]);
    calls_->insert(calls_->end(), {index_of(host), (*first)++});
    return *first % 61 == 60 ? host_failure : 0;
  }

private:
  std::vector<Bits>* calls_;
};

std::vector<Bits> read_buffer(const Buffer& buffer, const std::byte* address) {
  std::vector<Bits> elements(static_cast<std::size_t>(buffer.size));
  for (Bits& bits : elements) {
    bits = read_scalar(buffer.type, address);
    if (is_float(buffer.type) && std::isnan(float_value(buffer.type, bits))) {
      bits = float_bits(buffer.type, std::numeric_limits<double>::quiet_NaN());
    }
    address += size_of(buffer.type);
  }
  return elements;
}

template <class Float>
std::vector<Bits> float_corners(Type type) {
  using Limits = std::numeric_limits<Float>;
  std::vector<Bits> corners{float_bits(type, Limits::quiet_NaN())};
  for (const double magnitude :
       std::initializer_list<double>{0, 0.5, 1, 1.5, 2.5, 0.1, 128, 0x1p31, 0x1p52 - 0.5, 0x1p63,
                                     Limits::denorm_min(), Limits::max(), Limits::infinity()}) {
    corners.insert(corners.end(), {float_bits(type, magnitude), float_bits(type, -magnitude)});
  }
  return corners;
}

}  // namespace

Outcome run(const Program& program, const Engine& engine,
            const std::vector<std::vector<Bits>>& inputs) {
  Line rubbish{};
  rubbish.bytes.fill(std::byte{0xA5});
  std::vector<Line> lines((engine.memory_bytes() / sizeof(Line)) + 1, rubbish);
  auto* memory = reinterpret_cast<std::byte*>(lines.data());

  const Layout layout = layout_of(program);
  std::fill_n(memory, layout.bytes, std::byte{0});
  for (std::size_t id = 0; id < inputs.size(); ++id) {
    const Type type = program.buffers[id].type;
    for (std::size_t element = 0; element < inputs[id].size(); ++element) {
      write_scalar(type, memory + layout.offsets[id] + (element * size_of(type)),
                   inputs[id][element]);
    }
  }

  Outcome outcome;
  RecordingHost host(outcome.host_calls);
  outcome.code = engine.run(static_cast<FunctionId>(program.functions.size() - 1), memory, host);

  for (std::size_t id = 0; id < program.buffers.size(); ++id) {
    const Buffer& buffer = program.buffers[id];
    const bool is_sure =
        outcome.code == 0 || (outcome.code != host_failure && buffer.name == trap_detail);
    if (buffer.storage == Storage::instance && is_sure) {
      outcome.buffers.resize(id);
      outcome.buffers.push_back(read_buffer(buffer, memory + layout.offsets[id]));
    }
  }
  return outcome;
}

::testing::AssertionResult agree(const Program& program, const Outcome& expected,
                                 const Outcome& actual) {
  if (expected.code != actual.code || expected.host_calls != actual.host_calls) {
    return ::testing::AssertionFailure()
           << "the host calls differ, or code " << actual.code << " is not " << expected.code;
  }
  for (std::size_t id = 0; id < expected.buffers.size(); ++id) {
    for (std::size_t element = 0; element < expected.buffers[id].size(); ++element) {
      if (expected.buffers[id][element] != actual.buffers[id][element]) {
        return ::testing::AssertionFailure()
               << program.buffers[id].name << "@" << id << "[" << element << "] has the bits "
               << actual.buffers[id][element] << ", not " << expected.buffers[id][element];
      }
    }
  }
  return ::testing::AssertionSuccess();
}

std::vector<Bits> corner_cases(Type type) {
  if (type == Type::boolean) {
    return {0, 1};
  }
  if (is_float(type)) {
    return type == Type::f32 ? float_corners<float>(type) : float_corners<double>(type);
  }

  const auto width = static_cast<std::int64_t>(8 * size_of(type));
  const auto highest = static_cast<std::int64_t>((Bits{1} << (width - 1)) - 1);
  std::vector<Bits> corners;
  for (const std::int64_t value : std::initializer_list<std::int64_t>{
           0, 1, -1, 2, 7, -7, width - 1, width, width + 1, highest, -highest, -highest - 1}) {
    corners.push_back(integer_bits(type, value));
  }
  return corners;
}

std::vector<std::vector<Bits>> random_inputs(const Program& program, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<std::vector<Bits>> inputs(program.buffers.size());
  for (std::size_t id = 0; id < inputs.size(); ++id) {
    const Buffer& buffer = program.buffers[id];
    const std::vector<Bits> corners = corner_cases(buffer.type);
    while (buffer.storage == Storage::instance && std::ssize(inputs[id]) < buffer.size) {
      const std::int64_t number = static_cast<std::int64_t>(random() % 2001) - 1000;
      if (buffer.type == Type::boolean || random() % 16 == 0) {
        inputs[id].push_back(corners[random() % corners.size()]);
      } else {
        inputs[id].push_back(is_float(buffer.type)
                                 ? float_bits(buffer.type, static_cast<double>(number) / 300)
                                 : integer_bits(buffer.type, number / 20));
      }
    }
  }
  return inputs;
}

std::uint64_t campaign_size(std::uint64_t usual) {
  const char* asked = std::getenv("TRIMTAB_RANDOM_KERNELS");  // NOLINT(concurrency-mt-unsafe)
  return asked != nullptr ? std::stoull(asked) : usual;
}

}  // namespace trimtab::kernel::testing
