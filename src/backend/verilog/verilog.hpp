// A fixed-point law as Verilog-2005, with the same bits.
#pragma once

#include "backend/verilog/circuit.hpp"
#include "backend/verilog/options.hpp"
#include "backend/verilog/text.hpp"
#include "law/law.hpp"

namespace trimtab::verilog {

struct Module {
  std::string name;
  std::string text;
};

/// Elements of one variable at consecutive addresses of the access port.
struct Region {
  Element first;
  std::int64_t count = 1;
  std::int64_t address = 0;
};

struct Port {
  Pin pin;
  Signal signal;
};

struct Code {
  /// The top one comes first.
  std::vector<Module> modules;
  /// The modules of targets/verilog/cores that they use.
  std::set<std::string> cores;

  std::vector<Port> ports;
  /// With none, there is no access port.
  std::vector<Region> regions;
  int address_bits = 0;
  int data_bits = 0;

  /// From one start to the next. Nothing if that depends on data.
  std::optional<std::int64_t> cycles;
  /// How many of those cycles go to beginning the iterations of streams.
  std::int64_t streaming_cycles = 0;
};

/// The same law gives the same bytes. Throws `base::Error` at what hardware cannot do.
Code generate(const law::Law& law, Options options);

}  // namespace trimtab::verilog
