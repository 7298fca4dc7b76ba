// Gives every design the same ports, so that one test bench, one driver and one board serve all:
// its inputs side by side in one vector, and its outputs in another.
#pragma once

#include "backend/verilog/verilog.hpp"
#include "deploy/replay.hpp"

namespace trimtab::deploy {

class Bus {
public:
  /// A slot among the pins of one step, or an address of the access port.
  struct Place {
    bool is_pin = false;
    std::int64_t position = 0;
  };

  Bus(const law::Law& law, const verilog::Code& code, const verilog::Options& options);

  [[nodiscard]] const law::Law& law() const { return law_; }
  [[nodiscard]] int lanes() const { return options_.lanes(); }
  /// Of a slot.
  [[nodiscard]] int bytes() const { return bytes_; }
  /// Of one step.
  [[nodiscard]] int pins(law::Role role) const;
  /// Of all steps together, and at least one.
  [[nodiscard]] int slots(law::Role role) const { return std::max(1, pins(role) * lanes()); }

  /// In the order of a row of `Rows`.
  [[nodiscard]] std::vector<Place> places(law::Role role) const;
  /// Each element that is kept from step to step, with its address.
  [[nodiscard]] std::vector<std::pair<Signal, std::int64_t>> states() const;

  /// The module NAME_bus.
  [[nodiscard]] std::string text() const;

private:
  [[nodiscard]] std::vector<std::pair<Signal, std::int64_t>> addressed() const;

  const law::Law& law_;
  const verilog::Code& code_;
  const verilog::Options& options_;
  int bytes_ = 1;
};

/// For the test bench: gives each row to the design, and expects what the interpreter makes of it.
/// After a step that fails, it resets both.
std::string test_script(const Bus& bus, const Rows& inputs);

}  // namespace trimtab::deploy
