// Decides where each buffer of a law lives: on wires and in registers, in block RAM, or in a table.
#pragma once

#include <map>

#include "backend/verilog/circuit.hpp"
#include "backend/verilog/prepare.hpp"

namespace trimtab::verilog {

class Storage {
public:
  /// It adds the registers, memories and tables to `design` as they are first asked for.
  Storage(const law::Law& law, const kernel::Program& program, const Options& options,
          Design& design);

  /// Null if the buffer is no variable's.
  [[nodiscard]] const law::Variable* variable_of(kernel::BufferId buffer) const;
  /// The integers that an element can hold.
  [[nodiscard]] Interval range_of(kernel::BufferId buffer, std::int64_t offset) const;
  [[nodiscard]] Interval range_of(std::size_t memory) const {
    return design_.memories[memory].range;
  }
  /// The integers that fit the element's word, whatever its range.
  [[nodiscard]] Interval word_of(kernel::BufferId buffer) const;
  [[nodiscard]] std::string name_of(kernel::BufferId buffer, std::int64_t offset) const;

  [[nodiscard]] bool is_memory(kernel::BufferId buffer) const;
  /// Positions in the lists of `Design`.
  std::size_t memory_of(kernel::BufferId buffer);
  std::size_t table_of(kernel::BufferId buffer);
  std::size_t register_of(kernel::BufferId buffer, std::int64_t offset);

  /// Of each element that has a register so far.
  using Registers = std::map<std::pair<kernel::BufferId, std::int64_t>, std::size_t>;
  [[nodiscard]] const Registers& registers() const { return registers_; }

  /// Gives an address to each parameter, to each variable that is kept or watched, and to each
  /// input or output in block RAM. Registers come first. An array begins at a multiple of a power
  /// of two, so that the upper bits of an address choose it.
  void map_addresses();

private:
  [[nodiscard]] Wide initial_of(kernel::BufferId buffer, std::int64_t offset) const;
  [[nodiscard]] std::optional<Interval> random_range(const law::Variable& variable,
                                                     std::int64_t first, std::int64_t count) const;

  const law::Law& law_;
  const kernel::Program& program_;
  const Options& options_;
  Design& design_;
  std::map<kernel::BufferId, std::size_t> variables_;
  std::map<kernel::BufferId, std::size_t> memories_;
  std::map<kernel::BufferId, std::size_t> tables_;
  Registers registers_;
};

/// All that a kernel type holds.
Interval range_of(kernel::Type type);

}  // namespace trimtab::verilog
