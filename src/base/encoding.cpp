#include "base/encoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/diagnostic.hpp"

namespace trimtab::base {
namespace {

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
constexpr std::string_view little_mark = "\xFF\xFE";
constexpr std::string_view big_mark = "\xFE\xFF";
constexpr char32_t replacement_character = 0xFFFD;

/// Bytes 0x80 to 0x9F; all others are as in Latin-1. The five that the code page leaves undefined
/// stand for themselves, so that decoding loses nothing.
constexpr std::array<char32_t, 32> windows1252_block = {
    0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};

bool is_surrogate(char32_t unit) {
  return unit >= 0xD800 && unit <= 0xDFFF;
}

bool is_utf8(std::string_view bytes) {
  for (std::size_t offset = 0; offset < bytes.size();) {
    if (static_cast<unsigned char>(bytes[offset]) < 0x80) {
      ++offset;
    } else if (!next_character(bytes, offset)) {
      return false;
    }
  }
  return true;
}

/// Source text is mostly ASCII, which in UTF-16 has a zero in every other byte.
std::optional<Encoding> unmarked_utf16(std::string_view bytes) {
  const std::string_view sample = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t offset = 0; offset < sample.size(); ++offset) {
    zeros.at(offset % 2) += sample[offset] == '\0' ? 1 : 0;
  }

  const auto [fewer, more] = std::minmax(zeros[0], zeros[1]);
  if (more * 16 <= sample.size() || fewer * 4 > more) {
    return std::nullopt;
  }
  return zeros[1] > zeros[0] ? Encoding::utf16_little_unmarked : Encoding::utf16_big_unmarked;
}

Encoding detect(std::string_view bytes) {
  if (bytes.starts_with(utf8_mark)) {
    return Encoding::utf8_bom;
  }
  if (bytes.starts_with(little_mark)) {
    return Encoding::utf16_little;
  }
  if (bytes.starts_with(big_mark)) {
    return Encoding::utf16_big;
  }
  if (const auto unmarked = unmarked_utf16(bytes)) {
    return *unmarked;
  }
  return is_utf8(bytes) ? Encoding::utf8 : Encoding::windows1252;
}

std::string_view mark_of(Encoding encoding) {
  switch (encoding) {
    case Encoding::utf8_bom:
      return utf8_mark;
    case Encoding::utf16_little:
      return little_mark;
    case Encoding::utf16_big:
      return big_mark;
    default:
      return {};
  }
}

bool is_big_endian(Encoding encoding) {
  return encoding == Encoding::utf16_big || encoding == Encoding::utf16_big_unmarked;
}

std::optional<std::string> from_utf16(std::string_view bytes, bool big_endian) {
  if (bytes.size() % 2 != 0) {
    return std::nullopt;
  }
  const auto unit_at = [&](std::size_t offset) -> char32_t {
    const char32_t first = static_cast<unsigned char>(bytes[offset]);
    const char32_t second = static_cast<unsigned char>(bytes[offset + 1]);
    return big_endian ? (first << 8U) | second : (second << 8U) | first;
  };

  std::string text;
  for (std::size_t offset = 0; offset < bytes.size(); offset += 2) {
    char32_t character = unit_at(offset);
    if (is_surrogate(character)) {
      offset += 2;
      const char32_t low = offset < bytes.size() ? unit_at(offset) : 0;
      if (character >= 0xDC00 || low < 0xDC00 || low > 0xDFFF) {
        return std::nullopt;
      }
      character = 0x10000 + ((character - 0xD800) << 10U) + (low - 0xDC00);
    }
    append_character(text, character);
  }
  return text;
}

std::string from_windows1252(std::string_view bytes) {
  std::string text;
  for (const unsigned char byte : bytes) {
    append_character(text, byte >= 0x80 && byte < 0xA0 ? windows1252_block.at(byte - 0x80) : byte);
  }
  return text;
}

std::optional<std::string> to_utf8(std::string_view bytes, Encoding encoding) {
  switch (encoding) {
    case Encoding::utf8:
      return std::string(bytes);
    case Encoding::utf8_bom:
      return is_utf8(bytes) ? std::optional<std::string>(bytes) : std::nullopt;
    case Encoding::windows1252:
      return from_windows1252(bytes);
    default:
      return from_utf16(bytes, is_big_endian(encoding));
  }
}

void append_utf16(std::string& bytes, char32_t character, bool big_endian) {
  if (character >= 0x10000) {
    append_utf16(bytes, 0xD800 + ((character - 0x10000) >> 10U), big_endian);
    append_utf16(bytes, 0xDC00 + (character & 0x3FFU), big_endian);
    return;
  }
  bytes += static_cast<char>(big_endian ? character >> 8U : character & 0xFFU);
  bytes += static_cast<char>(big_endian ? character & 0xFFU : character >> 8U);
}

char to_windows1252(char32_t character) {
  if (character < 0x80 || (character >= 0xA0 && character <= 0xFF)) {
    return static_cast<char>(character);
  }
  const auto* found = std::find(windows1252_block.begin(), windows1252_block.end(), character);
  if (found == windows1252_block.end()) {
    fail("encoding",
         fmt::format("Windows-1252 has no character U+{:04X}", std::uint32_t{character}), {},
         "save the file as UTF-8");
  }
  return static_cast<char>(0x80 + (found - windows1252_block.begin()));
}

/// Control characters, and those that break a line or turn its direction.
bool steers_terminal(char32_t character) {
  return character < 0x20 || (character >= 0x7F && character < 0xA0) ||
         (character >= 0x2028 && character <= 0x202E) ||
         (character >= 0x2066 && character <= 0x2069);
}

}  // namespace

std::optional<char32_t> next_character(std::string_view utf8, std::size_t& offset) {
  const auto lead = static_cast<unsigned char>(utf8[offset++]);
  if (lead < 0x80) {
    return lead;
  }
  const std::size_t following = 1U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  if (lead < 0xC0 || lead > 0xF4 || utf8.size() - offset < following) {
    return std::nullopt;
  }

  char32_t character = lead & (0x3FU >> following);
  for (const unsigned char byte : utf8.substr(offset, following)) {
    if ((byte & 0xC0U) != 0x80) {
      return std::nullopt;
    }
    character = (character << 6U) | (byte & 0x3FU);
  }

  constexpr std::array<char32_t, 4> smallest = {0, 0x80, 0x800, 0x10000};
  if (character < smallest.at(following) || character > 0x10FFFF || is_surrogate(character)) {
    return std::nullopt;
  }
  offset += following;
  return character;
}

void append_character(std::string& utf8, char32_t character) {
  if (character < 0x80) {
    utf8 += static_cast<char>(character);
    return;
  }
  unsigned following = 1U + (character >= 0x800 ? 1U : 0U) + (character >= 0x10000 ? 1U : 0U);
  utf8 += static_cast<char>((0xFF80U >> following) | (character >> (6 * following)));
  while (following-- > 0) {
    utf8 += static_cast<char>(0x80U | ((character >> (6 * following)) & 0x3FU));
  }
}

SourceFile decode(std::string name, std::string_view bytes) {
  const Encoding encoding = detect(bytes);
  const std::string_view mark = mark_of(encoding);
  std::optional<std::string> text = to_utf8(bytes.substr(mark.size()), encoding);

  if (!text && !mark.empty()) {
    fail("not-text",
         fmt::format("'{}' is marked as {}, but holds bytes that are not", name,
                     encoding == Encoding::utf8_bom ? "UTF-8" : "UTF-16"),
         {}, "save the file as UTF-8");
  }
  if (!text || text->find('\0') != std::string::npos) {
    fail("not-text", fmt::format("'{}' is a binary file, not text", name));
  }
  return {.name = std::move(name), .text = std::move(*text), .encoding = encoding};
}

std::string encode(std::string_view text, Encoding encoding) {
  std::string bytes(mark_of(encoding));
  if (encoding == Encoding::utf8 || encoding == Encoding::utf8_bom) {
    return bytes.append(text);
  }

  for (std::size_t offset = 0; offset < text.size();) {
    const char32_t character = next_character(text, offset).value_or(replacement_character);
    if (encoding == Encoding::windows1252) {
      bytes += to_windows1252(character);
    } else {
      append_utf16(bytes, character, is_big_endian(encoding));
    }
  }
  return bytes;
}

std::string printable(std::string_view utf8) {
  std::string shown;
  for (std::size_t offset = 0; offset < utf8.size();) {
    const std::uint32_t character = next_character(utf8, offset).value_or(replacement_character);
    if (!steers_terminal(character)) {
      append_character(shown, character);
    } else if (character == '\n') {
      shown += "\\n";
    } else if (character < 0x100) {
      shown += fmt::format("\\x{:02x}", character);
    } else {
      shown += fmt::format("\\u{:04x}", character);
    }
  }
  return shown;
}

}  // namespace trimtab::base
