#include "deploy/board/lines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "base/diagnostic.hpp"

namespace trimtab::deploy {

namespace {

constexpr std::string_view no_break_space = "\xC2\xA0";

Word part_of(const Word& whole, std::size_t begin, std::size_t end) {
  const auto offset = [&](std::size_t at) {
    return whole.span.begin + static_cast<std::uint32_t>(at);
  };
  return {whole.text.substr(begin, end - begin), {whole.span.file, offset(begin), offset(end)}};
}

/// Each line end becomes a line feed and all other space blanks, with every byte in its place.
std::string plain_text(std::string text) {
  for (auto at = text.find(no_break_space); at != std::string::npos;
       at = text.find(no_break_space, at)) {
    text.replace(at, no_break_space.size(), "  ");
  }
  std::ranges::replace(text, '\r', '\n');
  std::ranges::replace(text, '\t', ' ');
  return text;
}

std::optional<Line> read_line(const Word& whole) {
  const Word code = part_of(whole, 0, std::min(whole.text.find('#'), whole.text.size()));
  std::vector<Word> words = code.split(' ');
  std::erase_if(words, [](const Word& word) { return word.text.empty(); });
  if (words.empty()) {
    return std::nullopt;
  }

  Line line{.head = words.front()};
  for (auto word = words.begin() + 1; word != words.end(); ++word) {
    line.rest += (line.rest.empty() ? "" : " ") + word->text;
    if (const std::size_t sign = word->text.find('='); sign != std::string::npos) {
      line.options.emplace_back(part_of(*word, 0, sign),
                                part_of(*word, sign + 1, word->text.size()));
    } else {
      line.words.push_back(*word);
    }
  }
  return line;
}

}  // namespace

double Word::number(double least, double most) const {
  double value = 0;
  const char* last = text.data() + text.size();
  const auto [end, error] =
      std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), last, value);
  if (error != std::errc() || end != last || std::isnan(value)) {
    base::fail("syntax", fmt::format("expected a number, not \"{}\"", text), span,
               text.find(',') != std::string::npos ? "write a decimal point, not a comma" : "");
  }
  if (value < least || value > most) {
    base::fail("out-of-range", fmt::format("{} is not from {} to {}", text, least, most), span);
  }
  return value;
}

std::int64_t Word::whole_number(std::int64_t least, std::int64_t most) const {
  const double value = number(static_cast<double>(least), static_cast<double>(most));
  if (value != std::floor(value)) {
    base::fail("syntax", text + " is not a whole number", span);
  }
  return static_cast<std::int64_t>(value);
}

bool Word::is_yes() const {
  if (text != "yes" && text != "no") {
    base::fail("syntax", fmt::format("expected yes or no, not \"{}\"", text), span);
  }
  return text == "yes";
}

std::vector<Word> Word::split(char separator) const {
  std::vector<Word> parts;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end = std::min(text.find(separator, begin), text.size());
    parts.push_back(part_of(*this, begin, end));
    begin = end + 1;
  }
  return parts;
}

void Line::expect(std::size_t least, std::size_t most, const std::vector<std::string>& keys,
                  const std::string& form) const {
  const std::string help = fmt::format("write: {} {}", head.text, form);
  if (words.size() < least) {
    base::fail("syntax", "this line is not complete", head.span, help);
  }
  if (words.size() > most) {
    base::fail("syntax", "this word is one too many", words[most].span, help);
  }
  for (const auto& [key, value] : options) {
    if (std::ranges::count(keys, key.text) == 0) {
      base::fail("unknown-name", fmt::format("{} has no option {}", head.text, key.text), key.span,
                 help);
    }
    if (option(key.text) != &value) {
      base::fail("syntax", key.text + " is given twice", key.span);
    }
  }
}

const Word* Line::option(const std::string& key) const {
  const auto found =
      std::ranges::find_if(options, [&](const auto& entry) { return entry.first.text == key; });
  return found == options.end() ? nullptr : &found->second;
}

std::vector<Line> read_lines(base::FileId file, const base::Sources& sources,
                             const std::string& format) {
  std::vector<Line> lines;
  for (const Word& text : Word{plain_text(sources.file(file).text), {file, 0, 0}}.split('\n')) {
    if (auto line = read_line(text)) {
      lines.push_back(std::move(*line));
    }
  }

  if (lines.empty() || lines.front().head.text != format) {
    base::fail("syntax", fmt::format("the file does not begin with \"{} 1\"", format),
               lines.empty() ? base::Span{file, 0, 0} : lines.front().head.span);
  }
  lines.front().expect(1, 1, {}, "1");
  if (const Word& version = lines.front().words.front(); version.text != "1") {
    base::fail("unsupported", "this Trimtab reads version 1 of the format, not " + version.text,
               version.span);
  }
  lines.erase(lines.begin());
  return lines;
}

void fail_unknown(const Word& word, const std::string& kind,
                  const std::vector<std::string>& known) {
  constexpr std::size_t most_listed = 30;
  const std::string closest = base::closest_name(word.text, known);
  std::string help = closest.empty() ? "" : fmt::format("did you mean {}?", closest);
  if (help.empty() && !known.empty() && known.size() <= most_listed) {
    help = "choose one of " + listed(known);
  }
  base::fail("unknown-name", fmt::format("there is no {} {}", kind, word.text), word.span, help);
}

std::string listed(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) {
    text += (text.empty() ? "" : ", ") + name;
  }
  return text;
}

}  // namespace trimtab::deploy
