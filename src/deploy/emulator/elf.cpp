#include "deploy/emulator/elf.hpp"

#include <elf.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/diagnostic.hpp"
#include "deploy/folders.hpp"

namespace trimtab::deploy {

namespace {

std::string read_program(const std::string& path) {
  constexpr std::uintmax_t most_bytes = 256 << 20;
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error || size > most_bytes) {
    base::fail("unreadable-file", fmt::format("cannot read {}: {}", path,
                                              error ? error.message() : "it is too large"));
  }
  return read_file(path);
}

class Reader {
public:
  Reader(const std::string& path, Elf::Machine machine) : file_(read_program(path)) {
    elf_.path = path;
    elf_.machine = machine;
  }

  Elf run() {
    check_header();
    for (int index = 0; index < header_.e_phnum; ++index) {
      add_segment(record<Elf32_Phdr>(header_.e_phoff + (index * sizeof(Elf32_Phdr))));
    }
    if (elf_.flash_bytes == 0) {
      refuse("holds no code");
    }
    for (int index = 0; index < header_.e_shnum; ++index) {
      add_section(section(index));
    }
    return std::move(elf_);
  }

private:
  [[noreturn]] void refuse(const std::string& why, std::string help = {}) const {
    base::fail("invalid-firmware", elf_.path + " " + why, {}, std::move(help));
  }

  [[nodiscard]] std::string_view bytes(std::size_t offset, std::size_t size) const {
    if (offset > file_.size() || size > file_.size() - offset) {
      refuse("is cut short or damaged");
    }
    return std::string_view(file_).substr(offset, size);
  }

  template <class Record>
  [[nodiscard]] Record record(std::size_t offset) const {
    Record result;
    bytes(offset, sizeof result).copy(reinterpret_cast<char*>(&result), sizeof result);
    return result;
  }

  [[nodiscard]] Elf32_Shdr section(std::size_t index) const {
    return record<Elf32_Shdr>(header_.e_shoff + (index * sizeof(Elf32_Shdr)));
  }

  void check_header() {
    if (!file_.starts_with(ELFMAG)) {
      refuse("is no ELF file",
             file_.starts_with(':') ? "give the .elf from which this .hex was made" : "");
    }
    header_ = record<Elf32_Ehdr>(0);
    const bool is_avr = elf_.machine == Elf::Machine::avr;
    if (header_.e_ident[EI_CLASS] != ELFCLASS32 || header_.e_ident[EI_DATA] != ELFDATA2LSB ||
        header_.e_machine != (is_avr ? EM_AVR : EM_ARM)) {
      refuse(fmt::format("is not built for an {} processor", is_avr ? "AVR" : "ARM"));
    }
    if (header_.e_type != ET_EXEC) {
      refuse("is not a linked program");
    }
  }

  [[nodiscard]] bool is_beyond_ram(std::uint32_t address) const {
    return elf_.machine == Elf::Machine::avr && address >= avr_eeprom_offset;
  }

  void add_segment(const Elf32_Phdr& segment) {
    if (segment.p_type != PT_LOAD || segment.p_filesz == 0) {
      return;
    }
    elf_.flash_bytes += is_beyond_ram(segment.p_paddr) ? 0 : segment.p_filesz;
    loaded_ += segment.p_filesz;
    if (loaded_ > 2 * file_.size()) {
      refuse("is damaged");
    }
    elf_.segments.push_back(
        {segment.p_paddr, std::string(bytes(segment.p_offset, segment.p_filesz))});
  }

  void add_section(const Elf32_Shdr& section) {
    constexpr std::uint32_t variables = SHF_ALLOC | SHF_WRITE;
    if ((section.sh_flags & variables) == variables && !is_beyond_ram(section.sh_addr)) {
      elf_.ram_bytes += section.sh_size;
    }
    if (section.sh_type == SHT_SYMTAB && elf_.symbols.empty()) {
      add_symbols(section);
    }
    if (section.sh_type == SHT_NOTE) {
      read_chip(bytes(section.sh_offset, section.sh_size));
    }
  }

  void add_symbols(const Elf32_Shdr& table) {
    constexpr std::size_t longest_name = 200;
    const Elf32_Shdr strings = section(table.sh_link);
    const std::string_view names = bytes(strings.sh_offset, strings.sh_size);
    for (std::size_t at = 0; at + sizeof(Elf32_Sym) <= table.sh_size; at += sizeof(Elf32_Sym)) {
      const auto symbol = record<Elf32_Sym>(table.sh_offset + at);
      const std::string_view rest =
          names.substr(std::min<std::size_t>(symbol.st_name, names.size()), longest_name);
      elf_.symbols.push_back({std::string(rest.substr(0, rest.find('\0'))), symbol.st_value,
                              symbol.st_size, ELF32_ST_TYPE(symbol.st_info) == STT_FUNC});
    }
  }

  /// avr-libc's start-up code has a note that ends with the chip's name.
  void read_chip(std::string_view note) {
    constexpr std::size_t owner_at = 12;
    constexpr std::size_t name_at = 49;
    if (note.size() > name_at && note.substr(owner_at, 3) == "AVR") {
      const std::string_view rest = note.substr(name_at);
      elf_.chip = rest.substr(0, rest.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789"));
    }
  }

  std::string file_;
  Elf32_Ehdr header_{};
  std::size_t loaded_ = 0;
  Elf elf_;
};

}  // namespace

const Elf::Symbol* Elf::find(const std::string& name) const {
  const auto found = std::ranges::find(symbols, name, &Symbol::name);
  return found == symbols.end() ? nullptr : &*found;
}

void Elf::require_chip(const std::string& name) const {
  // Chips whose names differ only after the number differ only in their power.
  const auto family = [](const std::string& text) {
    return text.substr(0, text.find_last_of("0123456789") + 1);
  };
  if (!chip.empty() && family(chip) != family(name)) {
    base::fail("invalid-firmware",
               fmt::format("{} is built for the {}, not the {}", path, chip, name));
  }
}

std::string Elf::describe_place(std::uint32_t address) const {
  const auto found = std::ranges::find_if(symbols, [&](const Symbol& symbol) {
    return symbol.is_function && address - symbol.address < symbol.size;
  });
  return fmt::format("{:#06x}{}", address, found == symbols.end() ? "" : ", in " + found->name);
}

Elf read_elf(const std::string& path, Elf::Machine machine) {
  return Reader(path, machine).run();
}

}  // namespace trimtab::deploy
