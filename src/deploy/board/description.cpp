#include "deploy/board/description.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <set>

#include "deploy/board/lines.hpp"
#include "deploy/folders.hpp"

namespace trimtab::deploy {

namespace {

namespace fs = std::filesystem;

constexpr const char* description_name = "board.txt";
constexpr std::int64_t most_counts = 0xFFFFFFFF;
constexpr std::size_t any_number = 1000;

bool is_board(const fs::path& folder) {
  std::error_code ignored;
  return fs::exists(folder / description_name, ignored);
}

std::vector<fs::path> search_path() {
  const char* own = std::getenv("TRIMTAB_BOARDS");
  std::vector<fs::path> folders;
  for (const Word& folder : Word{own != nullptr ? own : ""}.split(':')) {
    if (!folder.text.empty()) {
      folders.emplace_back(folder.text);
    }
  }
  folders.emplace_back(targets_folder());
  return folders;
}

/// A plain name is a known board's before it is a folder's in `here`.
std::optional<fs::path> folder_of(const std::string& name, const fs::path& here) {
  for (const fs::path& parent : search_path()) {
    if (name.find('/') == std::string::npos && is_board(parent / name)) {
      return parent / name;
    }
  }
  return is_board(here / name) ? std::optional(here / name) : std::nullopt;
}

std::string in_capitals(std::string text) {
  std::ranges::transform(text, text.begin(),
                         [](unsigned char letter) { return std::toupper(letter); });
  return text;
}

/// Such names become part of C's.
std::string identifier(const Word& word) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_';
  };
  if (word.text.empty() || !std::ranges::all_of(word.text, is_plain)) {
    base::fail("syntax", "a name has only letters, digits and underscores", word.span);
  }
  return in_capitals(word.text);
}

const Word& required(const Line& line, const std::string& key) {
  const Word* value = line.option(key);
  if (value == nullptr) {
    base::fail("syntax", fmt::format("this {} needs {}=", line.head.text, key), line.head.span);
  }
  return *value;
}

std::vector<std::int64_t> read_prescalers(const Word& list) {
  constexpr std::int64_t greatest = 65536;
  std::set<std::int64_t> values;
  for (const Word& item : list.split(',')) {
    const std::size_t dots = item.text.find("..");
    const Word first{item.text.substr(0, dots), item.span};
    const Word last{dots == std::string::npos ? item.text : item.text.substr(dots + 2), item.span};
    const std::int64_t from = first.whole_number(1, greatest);
    const std::int64_t to = last.whole_number(from, greatest);
    for (std::int64_t value = from; value <= to; ++value) {
      values.insert(values.end(), value);
    }
  }
  return {values.begin(), values.end()};
}

/// `$n` stands for the number with which the pin's name ends.
std::string arguments_for(std::string text, const std::string& pin) {
  const std::string number = pin.substr(pin.find_last_not_of("0123456789") + 1);
  for (auto at = text.find("$n"); at != std::string::npos; at = text.find("$n", at)) {
    text.replace(at, 2, number);
  }
  for (auto at = text.find(','); at != std::string::npos; at = text.find(',', at + 1)) {
    text.insert(at + 1, " ");
  }
  return text;
}

struct Quantity {
  const char* name;
  double Board::* member;
  double least;
  double most;
  bool is_whole = true;
};

constexpr std::array<Quantity, 10> quantities{{{"clock", &Board::clock, 1e3, 4e9},
                                               {"flash", &Board::flash, 0, 1e15},
                                               {"ram", &Board::ram, 0, 1e15},
                                               {"double", &Board::double_bits, 32, 64},
                                               {"tasks", &Board::most_tasks, 0, 100},
                                               {"volts", &Board::volts, 0.1, 100, false},
                                               {"adc-bits", &Board::adc_bits, 1, 24},
                                               {"dac-bits", &Board::dac_bits, 1, 24},
                                               {"adc-time", &Board::adc_time, 0, 1, false},
                                               {"edge-rate", &Board::edge_rate, 0, 1e12}}};

/// In the order of `Channel::Kind`.
const std::vector<std::string> channel_kinds{"adc",     "dac", "pwm",    "digital",
                                             "encoder", "spi", "serial", "link"};

class Reader {
public:
  explicit Reader(base::Sources& sources) : sources_(sources) {}

  Board run(const fs::path& folder) {
    board_.name = fs::canonical(folder).filename();
    const base::Span start = read(folder, 0);

    const auto lacks = [&](Channel::Kind kind, double bits) {
      return bits == 0 && std::ranges::count(board_.channels, kind, &Channel::kind) > 0;
    };
    const bool lacks_adc = lacks(Channel::Kind::adc, board_.adc_bits);
    const bool lacks_dac = lacks(Channel::Kind::dac, board_.dac_bits);
    for (const auto& [is_missing, name] : {std::pair{board_.title.empty(), "title"},
                                           {board_.compiler.empty(), "compiler"},
                                           {board_.clock == 0, "clock"},
                                           {board_.tick.empty(), "tick"},
                                           {lacks_adc, "adc-bits"},
                                           {lacks_dac, "dac-bits"},
                                           {lacks(Channel::Kind::adc, board_.volts), "volts"}}) {
      if (is_missing) {
        base::fail("syntax", fmt::format("the board has no line with its {}", name), start);
      }
    }
    return std::move(board_);
  }

private:
  base::Span read(const fs::path& folder, int depth) {
    const base::FileId file = sources_.load((folder / description_name).string());
    const std::vector<Line> lines = read_lines(file, sources_, "trimtab-board");
    for (const Line& line : lines) {
      if (line.head.text == "base") {
        read_base(line, folder, &line == lines.data() ? depth : -1);
      } else {
        read_line(line);
      }
    }
    board_.folders.push_back(folder.string());
    return {file, 0, 0};
  }

  void read_base(const Line& line, const fs::path& folder, int depth) {
    constexpr int deepest = 16;
    line.expect(1, 1, {}, "BOARD");
    if (depth < 0 || depth > deepest) {
      base::fail("syntax", depth < 0 ? "base has to come first" : "the board is its own base",
                 line.head.span);
    }
    const auto base = folder_of(line.words[0].text, folder);
    if (!base) {
      base::fail("unknown-name", "there is no board " + line.words[0].text, line.words[0].span);
    }
    read(*base, depth + 1);
  }

  void read_line(const Line& line) {
    static const std::map<std::string, void (Reader::*)(const Line&)> readers{
        {"title", &Reader::read_title},       {"compiler", &Reader::read_compiler},
        {"emulator", &Reader::read_emulator}, {"programmer", &Reader::read_programmer},
        {"timer", &Reader::read_timer},       {"tick", &Reader::read_tick},
        {"alias", &Reader::read_aliases},     {"reserve", &Reader::read_reserved}};
    std::vector<std::string> known = channel_kinds;
    for (const auto& [name, reader] : readers) {
      known.push_back(name);
      if (name == line.head.text) {
        return (this->*reader)(line);
      }
    }
    for (const Quantity& quantity : quantities) {
      known.emplace_back(quantity.name);
      if (quantity.name == line.head.text) {
        return read_quantity(line, quantity);
      }
    }

    const auto kind = std::ranges::find(channel_kinds, line.head.text);
    if (kind == channel_kinds.end()) {
      fail_unknown(line.head, "setting", known);
    }
    read_channels(line, static_cast<Channel::Kind>(kind - channel_kinds.begin()));
  }

  void read_quantity(const Line& line, const Quantity& quantity) {
    line.expect(1, 1, {}, "NUMBER");
    board_.*quantity.member = line.words[0].number(quantity.least, quantity.most);
    if (quantity.is_whole) {
      (void)line.words[0].whole_number(0, INT64_MAX);
    }
  }

  void read_title(const Line& line) { board_.title = line.rest; }

  void read_compiler(const Line& line) {
    line.expect(2, 2, {}, "PROGRAM PACKAGE");
    board_.compiler = line.words[0].text;
    board_.compiler_package = line.words[1].text;
  }

  template <class Kind>
  static Kind kind_of(const Line& line, const std::vector<std::string>& names) {
    line.expect(1, any_number, {}, listed(names));
    const auto found = std::ranges::find(names, line.words[0].text);
    if (found == names.end()) {
      fail_unknown(line.words[0], line.head.text, names);
    }
    return static_cast<Kind>(found - names.begin());
  }

  void read_emulator(const Line& line) {
    Emulator& emulator = board_.emulator;
    emulator = {kind_of<Emulator::Kind>(line, {"none", "native", "simavr", "qemu"})};
    if (emulator.kind == Emulator::Kind::qemu) {
      line.expect(3, 3, {}, "qemu MACHINE PORT");
      emulator.link_port = static_cast<int>(line.words[2].whole_number(1, 16));
    } else if (emulator.kind == Emulator::Kind::simavr) {
      line.expect(2, 2, {}, "simavr CHIP");
    }
    emulator.machine = line.words.size() > 1 ? line.words[1].text : "";
  }

  void read_programmer(const Line& line) {
    board_.programmer = {kind_of<Programmer::Kind>(line, {"none", "avrdude", "openocd"})};
    if (board_.programmer.kind != Programmer::Kind::none) {
      line.expect(3, 4, {}, "TOOL CHIP ADAPTER [PORT]");
      board_.programmer.chip = line.words[1].text;
      board_.programmer.adapter = line.words[2].text;
      board_.programmer.port = line.words.size() > 3 ? line.words[3].text : "";
    }
  }

  void read_timer(const Line& line) {
    line.expect(1, 1, {"top", "clock", "sweeps", "prescalers", "fixed", "shared"},
                "NAME top=N [clock=HZ] [sweeps=2] [prescalers=1,8,64] [fixed=yes] [shared=no]");
    const auto option = [&](const char* key, const char* otherwise) {
      return line.option(key) != nullptr ? *line.option(key) : Word{otherwise};
    };
    const std::string name = identifier(line.words[0]);
    board_.timers[name] = {name,
                           option("clock", "0").number(0, 1e12),
                           required(line, "top").whole_number(2, most_counts),
                           static_cast<int>(option("sweeps", "1").whole_number(1, 2)),
                           read_prescalers(option("prescalers", "1")),
                           option("fixed", "no").is_yes(),
                           option("shared", "yes").is_yes()};
  }

  [[nodiscard]] std::string timer_named(const Word& word) const {
    if (!board_.timers.contains(identifier(word))) {
      base::fail("unknown-name", fmt::format("no earlier line has a timer {}", word.text),
                 word.span);
    }
    return identifier(word);
  }

  void read_tick(const Line& line) {
    line.expect(1, 1, {}, "TIMER");
    board_.tick = timer_named(line.words[0]);
  }

  void read_aliases(const Line& line) {
    if (!line.words.empty()) {
      base::fail("syntax", "an alias is written NAME=PIN", line.words[0].span);
    }
    for (const auto& [name, pin] : line.options) {
      board_.aliases[identifier(name)] = known_pin(pin);
    }
  }

  void read_reserved(const Line& line) {
    line.expect(1, any_number, {}, "PIN...");
    for (const Word& word : line.words) {
      std::erase_if(board_.channels, [pin = known_pin(word)](const Channel& channel) {
        return std::ranges::count(channel.pins, pin) > 0;
      });
    }
  }

  [[nodiscard]] std::string known_pin(const Word& word) const {
    const std::string pin = board_.pin_named(word.text);
    if (std::ranges::none_of(board_.channels, [&](const Channel& channel) {
          return std::ranges::count(channel.pins, pin) > 0;
        })) {
      base::fail("unknown-name", "no earlier line has a pin " + word.text, word.span);
    }
    return pin;
  }

  void read_channels(const Line& line, Channel::Kind kind) {
    Channel like{.kind = kind};
    if (kind == Channel::Kind::pwm) {
      line.expect(1, any_number, {"timer", "with"}, "PIN... timer=NAME with=ARGUMENTS");
      like.unit = timer_named(required(line, "timer"));
    } else {
      line.expect(1, any_number, {"uses", "with", "bits", "select"},
                  "PIN[+PIN]... [uses=UNIT] [bits=N] [select=PIN] with=ARGUMENTS");
      like.unit = line.option("uses") != nullptr ? identifier(*line.option("uses")) : "";
      like.select = line.option("select") != nullptr ? identifier(*line.option("select")) : "";
    }
    if (const Word* bits = line.option("bits")) {
      like.bits = static_cast<int>(bits->whole_number(8, 32));
    }
    if (kind == Channel::Kind::link) {
      std::erase_if(board_.channels, [&](const Channel& old) { return old.kind == kind; });
    }

    for (const Word& word : line.words) {
      Channel& channel = board_.channels.emplace_back(like);
      std::ranges::transform(word.split('+'), std::back_inserter(channel.pins), identifier);
      channel.arguments = arguments_for(required(line, "with").text, channel.pins.front());
    }
  }

  base::Sources& sources_;
  Board board_;
};

}  // namespace

std::string Board::pin_named(std::string pin) const {
  pin = in_capitals(std::move(pin));
  const auto found = aliases.find(pin);
  return found == aliases.end() ? pin : found->second;
}

std::vector<std::string> board_names() {
  std::set<std::string> names;
  for (const fs::path& parent : search_path()) {
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(parent, ignored)) {
      try {
        base::Sources sources;
        if (is_board(entry.path())) {
          names.insert(Reader(sources).run(entry.path()).name);
        }
      } catch (const base::Error&) {
        // It is only a base of others, or it will be reported once someone chooses it.
        continue;
      }
    }
  }
  return {names.begin(), names.end()};
}

std::optional<Board> find_board(const std::string& name, base::Sources& sources) {
  const auto folder = name.empty() ? std::nullopt : folder_of(name, "");
  return folder ? std::optional(Reader(sources).run(*folder)) : std::nullopt;
}

Board require_board(const std::string& name, base::Sources& sources) {
  if (auto board = find_board(name, sources)) {
    return std::move(*board);
  }
  throw base::Error(
      {.code = "usage",
       .text = name.empty() ? "there is no --target" : "there is no board " + name,
       .help = fmt::format("choose one of {}, or name a board's folder", listed(board_names()))},
      base::Fault::usage);
}

std::vector<File> support_files(const Board& board) {
  std::map<std::string, std::string> texts;
  for (const std::string& folder : board.folders) {
    for (File& file : read_folder(folder)) {
      texts["board/" + file.path] = std::move(file.text);
    }
  }
  texts.erase(fmt::format("board/{}", description_name));
  for (File& file : read_folder(targets_folder() + "/runtime")) {
    texts["runtime/" + file.path] = std::move(file.text);
  }
  for (const std::string name : {"frame.h", "frame.c", "link.h", "link.c"}) {
    texts["runtime/trimtab_" + name] = support_file("link/trimtab_" + name);
  }

  std::vector<File> files;
  for (auto& [path, text] : texts) {
    files.push_back({path, std::move(text)});
  }
  return files;
}

std::string makefile_ending(const Board& board) {
  return fmt::format("CLOCK = {:.0f}\nFLASH = {:.0f}\nRAM = {:.0f}\n\ninclude runtime/rules.mk\n",
                     board.clock, board.flash, board.ram);
}

}  // namespace trimtab::deploy
