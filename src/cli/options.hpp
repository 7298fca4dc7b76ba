// How a command declares its options. CLI11 is slow to compile, so only options.cpp sees it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

namespace trimtab::cli {

/// A name with no leading dash is positional. `kind`, such as "FILE", stands for the value in the
/// help. Whatever takes a value has to outlive the parsing.
class Options {
public:
  explicit Options(CLI::App& command) : command_(&command) {}

  void flag(const std::string& name, bool& value, const std::string& help);
  void flag(const std::string& name, const std::function<void()>& take, const std::string& help);
  void text(const std::string& name, std::string& value, const std::string& kind,
            const std::string& help);
  void number(const std::string& name, std::optional<double>& value, const std::string& help);
  void integer(const std::string& name, std::int64_t least, std::int64_t most,
               const std::function<void(std::int64_t)>& take, const std::string& help);
  /// It repeats, with one value each time, which is one of the `choices` if there are any.
  void list(const std::string& name, std::vector<std::string>& values, const std::string& kind,
            const std::string& help, const std::vector<std::string>& choices = {});
  /// `take` gets the position of the one that was chosen.
  void choice(const std::string& name, const std::vector<std::string>& choices,
              const std::function<void(std::size_t)>& take, const std::string& help);

  /// The `choices` are in the order of the enumeration.
  template <class Enum>
  void choice_of(const std::string& name, const std::vector<std::string>& choices, Enum& value,
                 const std::string& help) {
    choice(
        name, choices, [&value](std::size_t chosen) { value = static_cast<Enum>(chosen); }, help);
  }

private:
  CLI::App* command_;
};

struct Command {
  std::string name;
  std::string summary;
  /// A whole command line.
  std::string example;
  std::function<void(Options&)> declare;
};

/// The command that the words choose, or else the exit status, after it has printed help or what is
/// wrong.
std::variant<const Command*, int> parse(const std::vector<Command>& commands, int count,
                                        const char* const* words);

}  // namespace trimtab::cli
