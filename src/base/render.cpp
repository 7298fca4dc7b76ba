// Diagnostics as text for a terminal.
#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostic.hpp"
#include "base/encoding.hpp"
#include "base/sources.hpp"

namespace trimtab::base {
namespace {

/// How many bytes of a line are shown, and how many of them follow the caret if both sides are cut.
constexpr std::size_t shown_bytes = 160;
constexpr std::size_t bytes_after_caret = 60;

/// The columns that a terminal gives to combining marks, to East Asian scripts and to emoji.
std::size_t width(char32_t character) {
  const auto within = [&](char32_t low, char32_t high) {
    return character >= low && character <= high;
  };
  if (within(0x300, 0x36F) || within(0x200B, 0x200F) || within(0xFE00, 0xFE0F)) {
    return 0;
  }
  const bool wide = within(0x1100, 0x115F) || within(0x2E80, 0xA4CF) || within(0xAC00, 0xD7A3) ||
                    within(0xF900, 0xFAFF) || within(0xFF00, 0xFF60) || within(0x1F300, 0x1FAFF) ||
                    within(0x20000, 0x3FFFD);
  return wide ? 2 : 1;
}

std::string printable_with_tabs(std::string_view text) {
  std::string shown;
  for (std::size_t tab = text.find('\t'); tab != std::string_view::npos; tab = text.find('\t')) {
    shown += printable(text.substr(0, tab)) + '\t';
    text.remove_prefix(tab + 1);
  }
  return shown + printable(text);
}

/// Keeps the tabs, so that it lines up whatever the terminal's tab stops are.
std::string blanked(std::string_view shown) {
  std::string blanks;
  for (std::size_t offset = 0; offset < shown.size();) {
    const char32_t character = next_character(shown, offset).value_or(' ');
    blanks.append(width(character), character == '\t' ? '\t' : ' ');
  }
  return blanks;
}

std::size_t start_of_character(std::string_view text, std::size_t offset) {
  while (offset > 0 && offset < text.size() &&
         (static_cast<unsigned char>(text[offset]) & 0xC0U) == 0x80) {
    --offset;
  }
  return offset;
}

std::string excerpt(Span span, const Sources& sources) {
  if (!span.known()) {
    return {};
  }
  const Span line = sources.line(span);
  const std::string_view text = sources.text(line);
  const std::size_t caret =
      start_of_character(text, std::min<std::size_t>(span.begin - line.begin, text.size()));

  const std::size_t wanted_end =
      std::min(text.size(), std::max(shown_bytes, caret + bytes_after_caret));
  const std::size_t end = start_of_character(text, wanted_end);
  const std::size_t begin = start_of_character(text, end - std::min(end, shown_bytes));

  const std::string before =
      (begin > 0 ? "..." : "") + printable_with_tabs(text.substr(begin, caret - begin));
  const std::string after =
      printable_with_tabs(text.substr(caret, end - caret)) + (end < text.size() ? "..." : "");
  return before + after + '\n' + blanked(before) + "^\n";
}

std::string place(Span span, const Sources& sources) {
  if (!span.known()) {
    return {};
  }
  const Position position = sources.position(span);
  return fmt::format("{}:{}:{}: ", printable(sources.file(span.file).name), position.line,
                     position.column);
}

/// Assertions' messages often run over several lines. Indenting them keeps them readable, and
/// keeps them from passing for diagnostics of their own.
std::string paragraph(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (!line.empty()) {
      shown += (shown.empty() ? "" : "\n  ") + printable_with_tabs(line);
    }
  }
  return shown;
}

}  // namespace

std::string render(const Diagnostic& diagnostic, const Sources& sources) {
  std::string shown = fmt::format("{}{}: {} [{}]\n", place(diagnostic.span, sources),
                                  diagnostic.severity == Severity::error ? "error" : "warning",
                                  paragraph(diagnostic.text), diagnostic.code);
  shown += excerpt(diagnostic.span, sources);

  for (const Note& note : diagnostic.notes) {
    shown += fmt::format("{}note: {}\n", place(note.span, sources), paragraph(note.text));
    shown += excerpt(note.span, sources);
  }
  if (!diagnostic.help.empty()) {
    shown += fmt::format("help: {}\n", paragraph(diagnostic.help));
  }
  return shown;
}

}  // namespace trimtab::base
