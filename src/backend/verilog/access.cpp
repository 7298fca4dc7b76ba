#include "backend/verilog/access.hpp"

#include <fmt/core.h>

namespace trimtab::verilog {

/// Whether the port or the sweep points at one of the 2^`low_bits` addresses from `address` on.
std::string Access::points_at(const std::string& pointer, std::int64_t address, int low_bits) {
  const int bits = code_.address_bits - low_bits;
  if (bits == 0) {
    return "1'b1";
  }
  return fmt::format("{} == {}", scope_.bits({pointer, code_.address_bits}, low_bits, bits),
                     literal(address >> low_bits, bits));
}

Turn Access::written(std::int64_t address, int low_bits, int width) {
  return {fmt::format("{} && {} && {}", scope_.all("idle"), scope_.all("write"),
                      points_at("address", address, low_bits)),
          scope_.bits({"write_data", code_.data_bits}, 0, width)};
}

Turn Access::drawn(std::int64_t address, int low_bits, Interval range, int width) {
  const int bits = bit_count(range.high - range.low);
  const std::string random = scope_.bits({"random", 32}, 0, bits);
  const std::string word =
      width > bits ? fmt::format("{{{}, {}}}", literal(0, width - bits), random) : random;
  return {"randomising && " + points_at("sweep", address, low_bits),
          fmt::format("({} + {})", word, literal(range.low, width))};
}

std::string Access::low_bits(const std::string& pointer, int bits) {
  return scope_.bits({pointer, code_.address_bits}, 0, bits);
}

}  // namespace trimtab::verilog
