// What a board's board.txt says. docs/adding-a-board.md describes the format.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/sources.hpp"
#include "deploy/target.hpp"

namespace trimtab::deploy {

struct Timer {
  std::string name;
  /// In hertz. With 0, the board's.
  double clock = 0;
  /// The most counts in a sweep.
  std::int64_t top = 0;
  /// 2 if it counts up and then down in each period.
  int sweeps = 1;
  /// In rising order.
  std::vector<std::int64_t> prescalers;
  /// It always counts to `top`.
  bool is_fixed = false;
  /// Its channels all have one period.
  bool is_shared = true;
};

/// Pins that one driver can serve.
struct Channel {
  enum class Kind : std::uint8_t { adc, dac, pwm, digital, encoder, spi, serial, link };

  Kind kind = Kind::digital;
  std::vector<std::string> pins;
  /// The part of the chip that it needs for itself, or for PWM the timer. It may be empty.
  std::string unit;
  /// The first arguments of the driver's functions, as C.
  std::string arguments;
  /// Of an encoder's counter.
  int bits = 32;
  /// Of an SPI bus: a pin that can then be nothing but a chip select.
  std::string select;
};

struct Emulator {
  enum class Kind : std::uint8_t { none, native, simavr, qemu };

  Kind kind = Kind::none;
  std::string machine;
  /// Which of QEMU's serial ports has the link, from 1.
  int link_port = 1;
};

struct Programmer {
  enum class Kind : std::uint8_t { none, avrdude, openocd };

  Kind kind = Kind::none;
  /// The chip, the usual adapter and perhaps its port, as the tool names them.
  std::string chip;
  std::string adapter;
  std::string port;
};

struct Board {
  std::string name;
  std::string title;
  /// Those of its bases, then its own.
  std::vector<std::string> folders;
  std::string compiler;
  std::string compiler_package;
  Emulator emulator;
  Programmer programmer;

  double clock = 0;
  /// In bytes, or 0 where there is no limit to speak of.
  double flash = 0;
  double ram = 0;
  double double_bits = 64;
  double most_tasks = 100;
  /// The ADC's and the DAC's full scale.
  double volts = 0;
  double adc_bits = 0;
  double dac_bits = 0;
  /// Of one conversion at full accuracy.
  double adc_time = 0;
  /// The most edges in a second that all encoders together may give, or 0 for any number.
  double edge_rate = 0;

  std::map<std::string, Timer> timers;
  std::string tick;
  /// In the order in which they are handed out.
  std::vector<Channel> channels;
  std::map<std::string, std::string> aliases;

  /// The board's own name for a pin that a user has named.
  [[nodiscard]] std::string pin_named(std::string pin) const;
};

/// Those under targets/, and in the folders of TRIMTAB_BOARDS.
std::vector<std::string> board_names();

/// By its name or the path of its folder. Throws `base::Error` if its description is at fault.
std::optional<Board> find_board(const std::string& name, base::Sources& sources);

/// As `find_board`, but an unknown name is wrong usage.
Board require_board(const std::string& name, base::Sources& sources);

/// What a generated folder has under board/ and runtime/.
std::vector<File> support_files(const Board& board);

/// The last lines of its Makefile.
std::string makefile_ending(const Board& board);

}  // namespace trimtab::deploy
