// What the tests of boards share: a folder to work in, the program, and small AVR programs.
#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <iomanip>
#include <sstream>

#include "base/process.hpp"
#include "base/temporary_folder.hpp"
#include "deploy/emulator/avr.hpp"
#include "deploy/folders.hpp"

namespace trimtab::deploy {

using ::testing::HasSubstr;
using ::testing::Not;

class Workshop : public ::testing::Test {
protected:
  static constexpr Avr::Cycle millisecond = 16000;

  [[nodiscard]] std::string path(const std::string& name) const {
    return folder_.path() + "/" + name;
  }

  /// Returns its path.
  std::string write(const std::string& name, const std::string& text) {
    std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
    std::ofstream(path(name)) << text;
    return path(name);
  }

  static base::Outcome trimtab(std::vector<std::string> words,
                               std::vector<std::string> environment = {}) {
    words.insert(words.begin(), TRIMTAB_PROGRAM);
    return base::run({.words = words, .time_limit = 300, .environment = std::move(environment)});
  }

  /// Generates into out/, with no warning from the compiler. Returns the path of the firmware.
  std::string build(const std::string& model, const std::string& board, const std::string& numeric,
                    std::vector<std::string> more = {}) {
    more.insert(more.begin(),
                {"generate", model, "--target", board, "--numeric", numeric, "-o", path("out")});
    said_ = trimtab(more);
    EXPECT_EQ(said_.status, 0) << said_.errors;
    make(path("out"), {"clean"});
    make(path("out"), {"USER_FLAGS=-Werror"});
    return path("out/firmware.elf");
  }

  /// What the last `build` printed.
  [[nodiscard]] const base::Outcome& said() const { return said_; }

  /// Returns the path of the program.
  std::string compile_for_avr(const std::string& source, const std::string& chip = "atmega328p") {
    const std::string headers =
        "#include <avr/io.h>\n#include <avr/interrupt.h>\n"
        "#include <avr/sleep.h>\n#include <avr/wdt.h>\n";
    base::run_or_fail({.words = {"avr-gcc", "-std=gnu99", "-Os", "-mmcu=" + chip, "-o",
                                 path("program.elf"), write("program.c", headers + source)},
                       .package = "gcc-avr"});
    return path("program.elf");
  }

  static std::unique_ptr<Avr> start_avr(const std::string& program,
                                        const std::string& chip = "atmega328p") {
    return std::make_unique<Avr>(chip, 16e6, 5, read_elf(program, Elf::Machine::avr));
  }

private:
  base::TemporaryFolder folder_;
  base::Outcome said_;
};

using Table = std::map<std::string, std::vector<double>>;

/// The columns of a result on standard output.
inline Table table_of(const base::Outcome& outcome) {
  EXPECT_EQ(outcome.status, 0) << outcome.errors;
  std::istringstream text(
      outcome.output.substr(std::min(outcome.output.find('"'), outcome.output.size())));
  std::vector<std::string> names;
  for (char next = ','; next == ',' && text >> std::quoted(names.emplace_back());) {
    text.get(next);
  }
  Table table;
  double value = 0;
  for (std::size_t cell = 0; text >> value; ++cell, text.ignore()) {
    table[names[cell % names.size()]].push_back(value);
  }
  return table;
}

/// The last whole period of the pulses at a pin.
struct Pulses {
  Pulses(Avr& avr, const std::string& pin) {
    avr.watch(*Avr::pin_named(pin), [this](Avr::Cycle when, bool is_high) {
      level = is_high;
      ++edges;
      if (is_high) {
        period = when - rose;
        rose = when;
      } else {
        width = when - rose;
      }
    });
  }

  bool level = false;
  int edges = 0;
  Avr::Cycle rose = 0;
  Avr::Cycle period = 0;
  Avr::Cycle width = 0;
};

/// The text and the notes of the error that `action` throws.
inline std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const base::Error& error) {
    std::string text = error.what();
    for (const base::Note& note : error.diagnostic().notes) {
      text += "\n" + note.text;
    }
    return text;
  }
  return "no error";
}

}  // namespace trimtab::deploy
