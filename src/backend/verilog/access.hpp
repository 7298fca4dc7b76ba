// Decodes the addresses of the access port, and of the sweep that draws states at random.
#pragma once

#include "backend/verilog/verilog.hpp"

namespace trimtab::verilog {

/// A `pointer` is the signal "address" or "sweep". With `low_bits`, an address stands for an array.
class Access {
public:
  Access(Scope& scope, const Code& code) : scope_(scope), code_(code) {}

  [[nodiscard]] int data_bits() const { return code_.data_bits; }

  std::string points_at(const std::string& pointer, std::int64_t address, int low_bits);
  std::string low_bits(const std::string& pointer, int bits);

  /// When the port writes there, and what.
  Turn written(std::int64_t address, int low_bits, int width);
  /// When the sweep does, and its random value within the range.
  Turn drawn(std::int64_t address, int low_bits, Interval range, int width);

private:
  Scope& scope_;
  const Code& code_;
};

}  // namespace trimtab::verilog
