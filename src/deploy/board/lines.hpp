// The small text files of boards and their wiring: a heading with a version, then lines of words,
// some of which are KEY=VALUE. A # begins a comment.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/sources.hpp"

namespace trimtab::deploy {

struct Word {
  std::string text;
  base::Span span;

  /// Throws `base::Error` unless it is a number from `least` to `most`.
  [[nodiscard]] double number(double least, double most) const;
  [[nodiscard]] std::int64_t whole_number(std::int64_t least, std::int64_t most) const;
  [[nodiscard]] bool is_yes() const;
  [[nodiscard]] std::vector<Word> split(char separator) const;
};

struct Line {
  /// The first word.
  Word head;
  /// The others that have no equals sign.
  std::vector<Word> words;
  std::vector<std::pair<Word, Word>> options;
  /// All after the first word, as it is written.
  std::string rest;

  /// Throws `base::Error`, with `form` as its help, unless it has so many words and only those
  /// options.
  void expect(std::size_t least, std::size_t most, const std::vector<std::string>& keys,
              const std::string& form) const;
  [[nodiscard]] const Word* option(const std::string& key) const;
};

/// Those after the heading, which has to be `format` and then 1. None is empty.
std::vector<Line> read_lines(base::FileId file, const base::Sources& sources,
                             const std::string& format);

/// Throws `base::Error` that `word` is no `kind`, and offers the nearest or all of the `known`.
[[noreturn]] void fail_unknown(const Word& word, const std::string& kind,
                               const std::vector<std::string>& known);

/// With commas between them.
std::string listed(const std::vector<std::string>& names);

}  // namespace trimtab::deploy
