#include "hil/protocol.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "link/hash.hpp"

namespace trimtab::hil {

namespace {

int bits_of(const Signal& signal) {
  return signal.fraction_bits.value_or(0);
}

}  // namespace

std::uint32_t hash_of(const Rig& rig) {
  link::Hash hash;
  hash.add_text(rig.model->sorted.model.name);
  for (const auto* signals : {&rig.inputs, &rig.outputs}) {
    hash.add_integer(std::ssize(*signals));
    for (const Signal& signal : *signals) {
      hash.add_text(signal.name);
      hash.add_integer(static_cast<std::int64_t>(signal.type));
      hash.add_integer(bits_of(signal));
    }
  }
  return std::max<std::uint32_t>(hash.value(), 1);
}

double Scaler::input_of(std::size_t input, std::int16_t word) const {
  return std::ldexp(word, -bits_of(rig_.inputs[input]));
}

std::int16_t Scaler::word_of(std::size_t output, double value) {
  const double scaled = std::nearbyint(std::ldexp(value, bits_of(rig_.outputs[output])));
  const double limited = std::clamp<double>(scaled, INT16_MIN, INT16_MAX);
  saturated_[output] = saturated_[output] || limited != scaled;
  return static_cast<std::int16_t>(limited);
}

std::vector<std::string> Scaler::warnings() const {
  std::vector<std::string> warnings;
  for (std::size_t output = 0; output < saturated_.size(); ++output) {
    const Signal& signal = rig_.outputs[output];
    if (saturated_[output]) {
      warnings.push_back(fmt::format("{} saturated its register, which reaches to {}", signal.name,
                                     std::ldexp(1.0, 15 - bits_of(signal))));
    }
  }
  return warnings;
}

}  // namespace trimtab::hil
