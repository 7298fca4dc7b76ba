// A microcontroller's program, as a 32-bit little-endian ELF file holds it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace trimtab::deploy {

struct Elf {
  enum class Machine : std::uint8_t { avr, arm };

  struct Segment {
    /// Where a programmer puts its bytes.
    std::uint32_t address = 0;
    std::string bytes;
  };

  struct Symbol {
    std::string name;
    std::uint32_t address = 0;
    std::uint32_t size = 0;
    bool is_function = false;
  };

  std::string path;
  Machine machine = Machine::avr;
  /// Of an AVR, if the file says: such as "atmega328p".
  std::string chip;
  std::vector<Segment> segments;
  std::vector<Symbol> symbols;

  std::int64_t flash_bytes = 0;
  /// Without the stack.
  std::int64_t ram_bytes = 0;

  /// Null if there is none.
  [[nodiscard]] const Symbol* find(const std::string& name) const;
  /// Throws `base::Error` if the file says that it is for another.
  void require_chip(const std::string& name) const;
  /// Such as "0x01a4, in main".
  [[nodiscard]] std::string describe_place(std::uint32_t address) const;
};

/// An AVR's linker keeps its memories apart by these offsets.
constexpr std::uint32_t avr_ram_offset = 0x800000;
constexpr std::uint32_t avr_eeprom_offset = 0x810000;

/// Throws `base::Error` unless the file is a whole, linked program for that machine.
Elf read_elf(const std::string& path, Elf::Machine machine);

}  // namespace trimtab::deploy
