// Lines of C that are indented and folded only once their depth is known.
#pragma once

#include <string>
#include <vector>

namespace trimtab::backend::c {

class Lines {
public:
  void code(std::string text, std::string_view remark = {});
  /// With an empty line above it, unless it comes first or follows another comment.
  void comment(std::string_view text);
  void gap();
  void append(Lines other, int indent = 0);

  [[nodiscard]] bool begins_with_code() const { return !lines_.empty() && !lines_[0].code.empty(); }
  /// Takes the first line out, and returns it.
  std::string take_first();

  /// Within 100 columns where it can be. Remarks on neighbouring lines stand in one column.
  [[nodiscard]] std::string text() const;

private:
  /// With no code, it is a comment or else empty.
  struct Line {
    int depth = 0;
    std::string code;
    std::string remark;
  };

  [[nodiscard]] std::size_t remark_column(std::size_t at) const;

  std::vector<Line> lines_;
};

/// Such as "a, b, c". Empty items are left out.
std::string joined(const std::vector<std::string>& items, const char* separator = ", ");

}  // namespace trimtab::backend::c
