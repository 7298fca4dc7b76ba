// The arrays of the top module, in a form that synthesis tools take for block RAM.
#pragma once

#include "backend/verilog/access.hpp"
#include "backend/verilog/datapath.hpp"

namespace trimtab::verilog {

class Memories {
public:
  Memories(const Design& design, Scope& scope, Datapath& datapath, Access& access)
      : design_(design), scope_(scope), datapath_(datapath), access_(access) {}

  /// Comes first.
  std::string declare();

  [[nodiscard]] std::int64_t fill_size() const;
  /// What gives the arrays their first values after a reset.
  std::string fill();

  /// Of one memory: its write port and its read ports.
  std::string ports(std::size_t position);
  /// Drives the access port's data, which is `otherwise` at an address of no array.
  std::string read_data(const std::string& otherwise);

private:
  /// A read port. The first of a memory serves the access port too.
  struct Reader {
    Signal data;
    const Unit* unit = nullptr;
  };

  struct Array {
    std::string name;
    std::vector<Reader> readers;
    const Unit* writer = nullptr;
    /// The word that `fill` writes.
    std::string first_value;
  };

  Array array_of(std::size_t position);
  std::string first_values(const Memory& memory, Array& array, int fill_bits);
  std::string write_port(const Memory& memory, const Array& array);

  const Design& design_;
  Scope& scope_;
  Datapath& datapath_;
  Access& access_;
  std::vector<Array> arrays_;
};

}  // namespace trimtab::verilog
