// Coded, located messages, and the exception that carries one out of a pass that cannot go on.
#pragma once

#include <exception>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/span.hpp"

namespace trimtab::base {

class Sources;

enum class Severity : std::uint8_t { warning, error };

/// Who is at fault. The values are the exit statuses of the command line.
enum class Fault : std::uint8_t { model = 1, usage = 2, run = 3, internal = 4 };

struct Note {
  std::string text;
  Span span;
};

struct Diagnostic {
  /// Such as "unknown-name". A legal construct that Trimtab lacks is "unsupported", and input past
  /// one of base/limits.hpp is "limit".
  std::string code;
  std::string text;
  Span span;
  std::vector<Note> notes;
  std::string help;
  Severity severity = Severity::error;
};

class Error : public std::exception {
public:
  explicit Error(Diagnostic diagnostic, Fault fault = Fault::model);

  [[nodiscard]] const char* what() const noexcept override { return diagnostic_.text.c_str(); }
  [[nodiscard]] const Diagnostic& diagnostic() const { return diagnostic_; }
  [[nodiscard]] Fault fault() const { return fault_; }

private:
  Diagnostic diagnostic_;
  Fault fault_;
};

/// Throws an `Error` that blames the model or a data file.
[[noreturn]] void fail(std::string code, std::string text, Span span = {}, std::string help = {});

/// Throws an `Error` that blames Trimtab itself.
[[noreturn]] void internal_error(std::string text, Span span = {});

/// Collects the messages of passes that can go on after a fault.
class Diagnostics {
public:
  /// Drops a message that repeats the code, text and place of an earlier one.
  void report(Diagnostic diagnostic);
  void error(std::string code, std::string text, Span span, std::string help = {});
  void warning(std::string code, std::string text, Span span, std::string help = {});

  [[nodiscard]] bool has_errors() const;
  [[nodiscard]] const std::vector<Diagnostic>& all() const { return all_; }

private:
  std::vector<Diagnostic> all_;
  /// Positions in `all_`, by a hash of what makes a message a repeat.
  std::unordered_multimap<std::size_t, std::size_t> seen_;
  bool has_errors_ = false;
};

/// `file:line:column: error: text [code]`, the line with a caret, the notes and the help.
/// Ends with a newline, as does `render_json`.
std::string render(const Diagnostic& diagnostic, const Sources& sources);

/// The same as one line of JSON, for editors.
std::string render_json(const Diagnostic& diagnostic, const Sources& sources);

/// The candidate that `name` is most likely a misspelling of, or "" if none is close.
std::string closest_name(const std::string& name, const std::vector<std::string>& candidates);

}  // namespace trimtab::base
