#include "hil/scenario/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace trimtab::hil {

namespace {

using Words = std::initializer_list<std::string_view>;

constexpr std::string_view blanks = " \t";
constexpr std::string_view relation_signs = "<>=";

bool is_among(char letter, std::string_view letters) {
  return letters.find(letter) != std::string_view::npos;
}

/// Brackets and quotes keep a name such as 'a b'.x[1, 2] together.
std::size_t end_of_word(std::string_view line, std::size_t begin) {
  if (is_among(line[begin], relation_signs)) {
    return std::min(line.find_first_not_of(relation_signs, begin), line.size());
  }
  int depth = 0;
  std::size_t end = begin;
  for (; end < line.size() && (depth > 0 || !is_among(line[end], " \t#<>=")); ++end) {
    if (is_among(line[end], "'\"")) {
      end = std::min(line.find(line[end], end + 1), line.size() - 1);
    }
    depth += (is_among(line[end], "[(") ? 1 : 0) - (is_among(line[end], "])") ? 1 : 0);
  }
  return end;
}

std::optional<double> number_of(std::string_view text) {
  if (text == "true" || text == "false") {
    return text == "true" ? 1 : 0;
  }
  text.remove_prefix(text.starts_with('+') && !text.starts_with("+-") ? 1 : 0);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  const bool is_number = error == std::errc() && end == text.end() && std::isfinite(value);
  return is_number ? std::optional(value) : std::nullopt;
}

/// The words of one line, taken from the left.
class Line {
public:
  Line(std::string_view text, base::Span span) : text_(text), span_(span) {
    for (std::size_t at = text.find_first_not_of(blanks); at < text.size() && text[at] != '#';) {
      const std::size_t end = end_of_word(text, at);
      words_.push_back({std::string(text.substr(at, end - at)),
                        {span.file, span.begin + static_cast<std::uint32_t>(at),
                         span.begin + static_cast<std::uint32_t>(end)}});
      at = text.find_first_not_of(blanks, end);
    }
  }

  [[nodiscard]] bool is_done() const { return next_ == words_.size(); }

  /// From its first word to its last.
  [[nodiscard]] base::Span span() const {
    return {span_.file, words_.front().span.begin, words_.back().span.end};
  }

  [[nodiscard]] std::string text() const {
    return std::string(text_.substr(span().begin - span_.begin, span().end - span().begin));
  }

  [[nodiscard]] std::string_view peek(std::size_t ahead = 0) const {
    return next_ + ahead < words_.size() ? words_[next_ + ahead].text : std::string_view();
  }

  bool accept(std::string_view word) {
    const bool found = peek() == word;
    next_ += found ? 1 : 0;
    return found;
  }

  /// The position of the next word among `words`.
  std::size_t choose(Words words, const std::string& wanted) {
    const auto* found = std::ranges::find(words, peek());
    require(found != words.end(), wanted);
    ++next_;
    return found - words.begin();
  }

  Name name() {
    require(!is_done() && !number_of(peek()) && !is_among(peek()[0], "<>=\"0123456789+-."),
            "the name of a variable");
    return words_[next_++];
  }

  double number(const std::string& wanted = "a number", double least = -HUGE_VAL,
                double most = HUGE_VAL) {
    const auto value = number_of(peek());
    require(value && *value >= least && *value <= most, wanted);
    ++next_;
    return *value;
  }

  std::string quoted() {
    require(peek().size() > 2 && peek().starts_with('"') && peek().ends_with('"'),
            "a text in double quotes");
    const std::string& word = words_[next_++].text;
    return word.substr(1, word.size() - 2);
  }

  void require(bool condition, const std::string& wanted) const {
    if (condition) {
      return;
    }
    if (is_done()) {
      base::fail("scenario", fmt::format("expected {} after this", wanted), words_.back().span);
    }
    const bool has_comma = is_among(peek()[0], "0123456789+-") && is_among(',', peek());
    base::fail("scenario", fmt::format("expected {}, not {}", wanted, peek()), words_[next_].span,
               has_comma ? "write numbers with a decimal point" : "");
  }

private:
  std::string_view text_;
  base::Span span_;
  std::vector<Name> words_;
  std::size_t next_ = 0;
};

void read_version(Line& line) {
  constexpr double version = 1;
  line.require(line.accept("trimtab") && line.accept("scenario"),
               "`trimtab scenario 1` as the first line");
  line.number("1, the only version of scenarios that there is", version, version);
}

Times read_times(Line& line) {
  Times times;
  if (line.accept("at")) {
    times.from = times.to = line.number("a time");
    return times;
  }
  if (line.accept("from")) {
    times.from = line.number("a time");
  }
  if (line.accept("to")) {
    times.to = line.number("a time that is not before the first", times.from.value_or(-HUGE_VAL));
  }
  return times;
}

Setting read_setting(Line& line, Times times) {
  if (times.from != times.to) {
    base::fail("scenario", "a value is set at one time", line.span(),
               "begin the line with `at TIME`");
  }
  Setting setting{.times = times, .target = line.name(), .span = line.span()};
  line.require(line.accept("="), "=");
  setting.value = line.number();
  return setting;
}

Fault read_fault(Line& line, Times times, std::size_t position) {
  if (times.to && times.from == times.to) {
    base::fail("scenario", "a fault lasts for some time", line.span(),
               "begin the line with `from TIME` or `from TIME to TIME`");
  }
  Fault fault{.times = times, .signal = line.name(), .seed = position, .span = line.span()};
  fault.kind =
      static_cast<Fault::Kind>(line.choose({"stuck", "noisy", "delayed", "lost", "dropping"},
                                           "stuck, noisy, delayed, lost or dropping"));
  if (fault.kind == Fault::Kind::stuck && line.accept("at")) {
    fault.amount = line.number();
  } else if (fault.kind == Fault::Kind::noisy) {
    fault.amount = line.number("a standard deviation", 0);
  } else if (fault.kind == Fault::Kind::delayed) {
    fault.amount = line.number("a delay", 0);
  } else if (fault.kind == Fault::Kind::dropping) {
    fault.amount = line.number("a share from 0 to 1", 0, 1);
  }

  const bool is_random = fault.kind == Fault::Kind::noisy || fault.kind == Fault::Kind::dropping;
  if (is_random && line.accept("seed")) {
    fault.seed = static_cast<std::uint64_t>(line.number("a seed", 0, 0x1p53));
  }
  return fault;
}

/// A variable may be called `mean`, and is then followed by a sign.
Criterion::Measure read_measure(Line& line) {
  if (line.peek(1).empty() || is_among(line.peek(1)[0], "<>=-")) {
    return Criterion::Measure::every;
  }
  if (line.accept("sometime")) {
    return Criterion::Measure::some;
  }
  if (line.accept("mean")) {
    return Criterion::Measure::mean;
  }
  return line.accept("rms") ? Criterion::Measure::rms : Criterion::Measure::every;
}

Criterion read_criterion(Line& line, Times times) {
  Criterion criterion{.times = times, .measure = read_measure(line), .signal = line.name()};
  if (line.accept("-")) {
    criterion.less = line.name();
  }
  criterion.relation = static_cast<Criterion::Relation>(
      line.choose({"<", "<=", ">", ">=", "="}, "one of < <= > >= ="));
  if (line.is_done() || number_of(line.peek()) || is_among(line.peek()[0], "0123456789+-.")) {
    criterion.bound = line.number();
  } else {
    criterion.bound = line.name();
  }
  if (criterion.relation == Criterion::Relation::equal && line.accept("within")) {
    criterion.tolerance = line.number("a tolerance that is not negative", 0);
  }
  criterion.title = line.peek().starts_with('"') ? line.quoted() : line.text();
  criterion.span = line.span();
  return criterion;
}

void read_statement(Line& line, Scenario& scenario) {
  if (line.accept("title")) {
    scenario.title = line.quoted();
    return;
  }
  const Times times = read_times(line);
  if (line.accept("set")) {
    scenario.settings.push_back(read_setting(line, times));
  } else if (line.accept("fault")) {
    scenario.faults.push_back(read_fault(line, times, scenario.faults.size()));
  } else {
    line.require(line.accept("expect"), "set, fault or expect");
    scenario.criteria.push_back(read_criterion(line, times));
  }
}

/// A no-break space becomes as many spaces as it has bytes, so that places stay the same.
std::string with_plain_spaces(std::string text) {
  for (std::size_t at = 0; (at = text.find("\xC2\xA0", at)) != std::string::npos;) {
    text.replace(at, 2, "  ");
  }
  return text;
}

std::vector<Line> lines_of(base::FileId file, std::string_view text) {
  std::vector<Line> lines;
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find_first_of("\r\n", begin), text.size());
    Line line(text.substr(begin, end - begin),
              {file, static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end)});
    if (!line.is_done()) {
      lines.push_back(std::move(line));
    }
  }
  return lines;
}

}  // namespace

std::vector<std::string> Scenario::observed() const {
  std::vector<std::string> names;
  for (const Criterion& criterion : criteria) {
    names.push_back(criterion.signal.text);
    if (criterion.less) {
      names.push_back(criterion.less->text);
    }
    if (const auto* bound = std::get_if<Name>(&criterion.bound)) {
      names.push_back(bound->text);
    }
  }
  return names;
}

std::optional<Scenario> parse_scenario(base::FileId file, const base::Sources& sources,
                                       base::Diagnostics& diagnostics) {
  const std::string text = with_plain_spaces(sources.file(file).text);
  std::vector<Line> lines = lines_of(file, text);
  if (lines.empty()) {
    diagnostics.error("scenario", "the scenario is empty", {file},
                      "its first line is `trimtab scenario 1`");
    return std::nullopt;
  }

  Scenario scenario{sources.file(file).name};
  bool is_sound = true;
  for (Line& line : lines) {
    const bool is_first = &line == lines.data();
    try {
      is_first ? read_version(line) : read_statement(line, scenario);
      line.require(line.is_done(), "the end of the line");
    } catch (const base::Error& error) {
      diagnostics.report(error.diagnostic());
      is_sound = false;
      if (is_first) {
        break;
      }
    }
  }
  return is_sound ? std::optional(std::move(scenario)) : std::nullopt;
}

}  // namespace trimtab::hil
