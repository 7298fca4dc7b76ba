// The one reader of users' text: decodes files to UTF-8 and maps spans to lines and columns.
#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "base/span.hpp"

namespace trimtab::base {

/// UTF-16 has a byte-order mark unless it is `unmarked`.
enum class Encoding : std::uint8_t {
  utf8,
  utf8_bom,
  utf16_little,
  utf16_big,
  windows1252,
  utf16_little_unmarked,
  utf16_big_unmarked,
};

struct SourceFile {
  std::string name;
  /// UTF-8 without a byte-order mark. Line ends are as they were in the file.
  std::string text;
  Encoding encoding = Encoding::utf8;
};

/// Both count from 1; columns count characters.
struct Position {
  std::uint32_t line = 0;
  std::uint32_t column = 0;
};

class Sources {
public:
  /// Reads and decodes a file. Throws `Error` if it is unreadable, too large or not text.
  FileId load(const std::string& path);

  /// Decodes `bytes` as if they had been read from a file called `name`.
  FileId add(std::string name, std::string_view bytes);

  /// The reference stays valid as files are added.
  [[nodiscard]] const SourceFile& file(FileId id) const;
  [[nodiscard]] std::string_view text(Span span) const;
  [[nodiscard]] Position position(Span span) const;
  /// The line on which `span` begins, without its line end.
  [[nodiscard]] Span line(Span span) const;

private:
  std::deque<SourceFile> files_;
  /// For each file, the offset at which each of its lines begins.
  std::vector<std::vector<std::uint32_t>> line_starts_;
};

/// The inverse of decoding: the bytes that a file with this text and encoding holds.
std::string encode(std::string_view text, Encoding encoding);

}  // namespace trimtab::base
