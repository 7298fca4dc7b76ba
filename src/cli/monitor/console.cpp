#include "cli/monitor/console.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <cmath>
#include <csignal>

#include "cli/monitor/names.hpp"

namespace trimtab::cli {

namespace {

using Words = std::vector<std::string>;

constexpr const char* commands =
    "the commands are: record NAME..., decimate N, set NAME=VALUE..., "
    "burst FILE [NAME>LEVEL] [samples N] [before N], cancel, wait SECONDS, wait burst, "
    "list, status, quit";

/// Spaces within brackets, or beside a sign, part nothing: `k = {1, 2}` is one word.
Words words_of(const std::string& line) {
  const auto is_sign = [](char letter) { return letter == '=' || letter == '<' || letter == '>'; };
  Words words;
  int depth = 0;
  bool parted = true;
  for (const char letter : line.substr(0, line.find('#'))) {
    if (depth <= 0 && std::isspace(static_cast<unsigned char>(letter)) != 0) {
      parted = true;
      continue;
    }
    if (words.empty() || (parted && !is_sign(letter) && !is_sign(words.back().back()))) {
      words.emplace_back();
    }
    words.back() += letter;
    parted = false;
    depth += letter == '(' || letter == '[' || letter == '{' ? 1 : 0;
    depth -= letter == ')' || letter == ']' || letter == '}' ? 1 : 0;
  }
  return words;
}

std::uint16_t count_of(const std::string& text, double least) {
  const double value = parse_number(text);
  if (value != std::floor(value) || value < least || value > UINT16_MAX) {
    fail_usage(fmt::format("{} is not a whole number from {} to {}", text, least, UINT16_MAX));
  }
  return static_cast<std::uint16_t>(value);
}

BurstRequest burst_of(const Words& words) {
  BurstRequest request{.paths = {words.front()}};
  for (std::size_t next = 1; next < words.size(); ++next) {
    const bool has_value = next + 1 < words.size();
    if (words[next] == "samples" && has_value) {
      request.samples = count_of(words[++next], 1);
    } else if (words[next] == "before" && has_value) {
      request.before = count_of(words[++next], 0);
    } else if (next == 1) {
      request.trigger = words[next];
    } else {
      fail_usage(fmt::format("a burst has no option {}", words[next]), commands);
    }
  }
  return request;
}

}  // namespace

Console::Console(Session& session, Logger& logger) : session_(session), logger_(logger) {
  // In the background of a shell, reading the terminal then fails instead of stopping the program.
  std::signal(SIGTTIN, SIG_IGN);
}

bool Console::is_waiting() const {
  return (waits_until_ && logger_.time() < *waits_until_) ||
         (waits_for_burst_ && logger_.is_armed());
}

std::optional<std::string> Console::next_line() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  if (!has_ended_ && unread_.find('\n') == std::string::npos && poll(&input, 1, 0) > 0) {
    constexpr std::size_t longest_line = 1 << 20;
    std::array<char, 4096> bytes{};
    const ssize_t count = read(STDIN_FILENO, bytes.data(), bytes.size());
    has_ended_ = count <= 0 || unread_.size() > longest_line;
    unread_ += has_ended_ ? "\n" : std::string(bytes.data(), count);
  }

  const std::size_t end = unread_.find('\n');
  if (end == std::string::npos) {
    return std::nullopt;
  }
  const std::string_view byte_order_mark = "\xEF\xBB\xBF";
  const std::size_t begin = unread_.starts_with(byte_order_mark) ? byte_order_mark.size() : 0;
  std::string line = unread_.substr(begin, end - begin);
  unread_.erase(0, end + 1);
  return line;
}

void Console::obey() {
  const auto line = is_waiting() ? std::nullopt : next_line();
  const Words words = words_of(line.value_or(""));
  if (words.empty()) {
    return;
  }

  waits_for_burst_ = false;
  try {
    obey(words.front(), Words(words.begin() + 1, words.end()));
  } catch (const base::Error& error) {
    if (error.fault() > base::Fault::usage) {
      throw;
    }
    session_.show(error.diagnostic());
    if (status_ == 0 && isatty(STDIN_FILENO) == 0) {
      status_ = static_cast<int>(error.fault());
    }
  }
}

void Console::obey(const std::string& command, const Words& words) {
  if (command == "record") {
    logger_.record(words);
  } else if (command == "decimate" && words.size() == 1) {
    logger_.decimate(count_of(words.front(), 1));
  } else if (command == "set" && !words.empty()) {
    logger_.tune(words);
  } else if (command == "burst" && !words.empty()) {
    logger_.arm(burst_of(words));
  } else if (command == "wait" && words.size() == 1) {
    wait(words);
  } else if (command == "cancel" && words.empty()) {
    logger_.cancel_burst();
  } else if (command == "list" && words.empty()) {
    logger_.print_signals();
  } else if (command == "status" && words.empty()) {
    logger_.print_status();
  } else if (command == "quit" && words.empty()) {
    has_quit_ = true;
  } else {
    fail_usage(fmt::format("there is no command {} that takes {} words", command, words.size()),
               commands);
  }
}

void Console::wait(const Words& words) {
  if (words.front() == "burst") {
    waits_for_burst_ = true;
  } else {
    waits_until_ = logger_.fresh_time() + parse_number(words.front());
  }
}

}  // namespace trimtab::cli
