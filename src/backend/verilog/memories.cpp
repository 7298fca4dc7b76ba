#include "backend/verilog/memories.hpp"

#include <fmt/core.h>

#include <utility>

namespace trimtab::verilog {

std::string Memories::declare() {
  std::string text;
  for (std::size_t position = 0; position < design_.memories.size(); ++position) {
    const Memory& memory = design_.memories[position];
    const Array& array = arrays_.emplace_back(array_of(position));
    if (array.readers.empty()) {
      continue;
    }
    text += "\n" + line(fmt::format("(* no_rw_check *) {} [0:{}];",
                                    declaration("reg", {array.name, memory.range.bits()}),
                                    memory.size - 1));
    for (const Reader& reader : array.readers) {
      text += line(declaration("reg", reader.data) + ";");
    }
  }
  return text;
}

Memories::Array Memories::array_of(std::size_t position) {
  const Memory& memory = design_.memories[position];
  Array array{scope_.claim(memory.name)};
  const auto add_reader = [&](const Unit* unit) {
    const Signal data =
        scope_.add(array.name + " data", memory.range.bits(), memory.range.is_signed());
    return array.readers.emplace_back(Reader{data, unit}).data;
  };

  for (std::size_t at = 0; at < design_.top.units.size(); ++at) {
    const Unit& unit = design_.top.units[at];
    if (unit.kind == Unit::Kind::read_port && std::cmp_equal(unit.subject, position)) {
      datapath_.bind_unit(at, add_reader(&unit));
    } else if (unit.kind == Unit::Kind::write_port && std::cmp_equal(unit.subject, position)) {
      array.writer = &unit;
    }
  }
  if (array.readers.empty() && memory.address) {
    add_reader(nullptr);
  }
  return array;
}

/// The size of the largest memory that a reset has to fill.
std::int64_t Memories::fill_size() const {
  std::int64_t size = 0;
  for (std::size_t position = 0; position < arrays_.size(); ++position) {
    if (!arrays_[position].readers.empty()) {
      size = std::max(size, std::ssize(design_.memories[position].initial));
    }
  }
  return size;
}

/// `fill_next` is a cycle ahead of `fill_offset`, so that the first values can be in block RAM.
std::string Memories::fill() {
  const std::int64_t size = fill_size();
  if (size == 0) {
    return "";
  }
  const int bits = address_bits(size);
  std::string text = "\n" + comment("After a reset, the arrays take their first values.");
  text += scope_.declare_own("reg", "fill_offset", bits);
  text += scope_.declare_own(
      "wire", "fill_next", bits,
      fmt::format("reset ? {} : fill_offset + {}", literal(0, bits), literal(1, bits)));
  text += fmt::format(
      "  always @(posedge clock) begin\n"
      "    if (reset || filling) {} <= {};\n"
      "    filling <= reset || (filling && fill_offset != {});\n"
      "  end\n",
      scope_.all("fill_offset"), scope_.all("fill_next"), literal(size - 1, bits));
  for (std::size_t position = 0; position < arrays_.size(); ++position) {
    if (!arrays_[position].readers.empty() && !design_.memories[position].initial.empty()) {
      text += first_values(design_.memories[position], arrays_[position], bits);
    }
  }
  return text;
}

std::string Memories::first_values(const Memory& memory, Array& array, int fill_bits) {
  const int width = memory.range.bits();
  if (std::ranges::min(memory.initial) == std::ranges::max(memory.initial)) {
    array.first_value = literal(memory.initial.front(), width);
    return "";
  }
  const std::string table = scope_.claim(array.name + " first values");
  const Signal value = scope_.add(array.name + " first", width);
  array.first_value = scope_.all(value);
  return table_function(table, memory.initial, width) + line(declaration("reg", value) + ";") +
         line(fmt::format("always @(posedge clock) {} <= {}({});", value.name, table,
                          scope_.bits({"fill_next", fill_bits}, 0, address_bits(memory.size))));
}

std::string Memories::ports(std::size_t position) {
  const Memory& memory = design_.memories[position];
  const Array& array = arrays_[position];
  if (array.readers.empty()) {
    return "";
  }

  const int bits = address_bits(memory.size);
  std::string text = "\n" + write_port(memory, array);
  for (const Reader& reader : array.readers) {
    std::vector<Turn> offsets;
    if (reader.unit != nullptr) {
      offsets = datapath_.turns(*reader.unit, 0, bits);
    }
    if (memory.address && &reader == array.readers.data()) {
      offsets.push_back({scope_.all("idle"), access_.low_bits("address", bits)});
    }
    text += line(fmt::format("always @(posedge clock) {} <= {}[{}];", reader.data.name, array.name,
                             one_of(offsets, bits)));
  }
  return text;
}

std::string Memories::write_port(const Memory& memory, const Array& array) {
  const int bits = address_bits(memory.size);
  const int width = memory.range.bits();
  std::vector<Turn> offsets;
  std::vector<Turn> words;
  std::vector<std::string> enables;
  if (array.writer != nullptr) {
    offsets = datapath_.turns(*array.writer, 0, bits);
    words = datapath_.turns(*array.writer, 1, width);
    for (const Turn& turn : datapath_.turns(*array.writer, 2, 1)) {
      enables.push_back(both(turn.condition, turn.value));
    }
  }

  const auto add = [&](const std::string& owner, const std::string& offset, const Turn& word) {
    offsets.push_back({owner, offset});
    words.push_back({owner, word.value});
    enables.push_back(word.condition);
  };
  if (!memory.initial.empty()) {
    add("filling", scope_.bits({"fill_offset", address_bits(fill_size())}, 0, bits),
        {"filling", array.first_value});
  }
  if (memory.address) {
    add("idle", access_.low_bits("address", bits), access_.written(*memory.address, bits, width));
  }
  if (memory.random) {
    add("randomising", access_.low_bits("sweep", bits),
        access_.drawn(*memory.address, bits, *memory.random, width));
  }
  return "  always @(posedge clock)\n" + line("if (" + joined(enables, " || ") + ")", "    ") +
         line(fmt::format("{}[{}] <= {};", array.name, one_of(offsets, bits), one_of(words, width)),
              "      ");
}

std::string Memories::read_data(const std::string& otherwise) {
  const int width = access_.data_bits();
  std::string text;
  std::string choice;
  for (std::size_t position = 0; position < arrays_.size(); ++position) {
    if (const Memory& memory = design_.memories[position]; memory.address) {
      const Signal chosen = scope_.add(arrays_[position].name + " chosen", 1);
      text += line(declaration("reg", chosen) + ";");
      text += line(
          fmt::format("always @(posedge clock) {} <= {};", chosen.name,
                      access_.points_at("address", *memory.address, address_bits(memory.size))));
      choice += fmt::format("{} ? {} : ", scope_.all(chosen),
                            scope_.bits(arrays_[position].readers.front().data, 0, width));
    }
  }
  return text + line("assign read_data = " + choice + otherwise + ";");
}

}  // namespace trimtab::verilog
