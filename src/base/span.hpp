// A place in a source file, small enough to keep in every node.
#pragma once

#include <cstdint>

namespace trimtab::base {

/// Numbers the files of a `Sources` from 1. Zero stands for no file.
using FileId = std::uint32_t;

/// A range of bytes in a file's decoded (UTF-8) text.
struct Span {
  FileId file = 0;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  [[nodiscard]] bool known() const { return file != 0; }
  bool operator==(const Span&) const = default;
};

}  // namespace trimtab::base
