// A hash of texts and numbers that is the same on every machine: 32-bit FNV-1a.
#pragma once

#include <cstdint>
#include <string_view>

namespace trimtab::link {

class Hash {
public:
  void add_integer(std::int64_t number) {
    for (int shift = 0; shift < 64; shift += 8) {
      add_byte(static_cast<std::uint8_t>(number >> shift));
    }
  }

  void add_text(std::string_view text) {
    add_integer(static_cast<std::int64_t>(text.size()));
    for (const char letter : text) {
      add_byte(static_cast<std::uint8_t>(letter));
    }
  }

  [[nodiscard]] std::uint32_t value() const { return value_; }

private:
  void add_byte(std::uint8_t byte) { value_ = (value_ ^ byte) * 16777619U; }

  std::uint32_t value_ = 2166136261U;
};

}  // namespace trimtab::link
