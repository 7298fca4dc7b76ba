#include "backend/c/lines.hpp"

#include <algorithm>

#include "backend/c/c.hpp"

namespace trimtab::backend::c {

namespace {

constexpr std::size_t columns = 100;
/// Deeper code still gets so many columns.
constexpr std::size_t least_room = 40;

std::size_t room_after(std::size_t indent) {
  return std::max(columns - std::min(indent, columns), least_room);
}

/// How loosely the words on each side of a space hang together, or 0 if they stay on one line.
int looseness(std::string_view code, std::size_t space) {
  const std::string_view before = code.substr(0, space);
  const std::string_view after = code.substr(space + 1);
  const std::string_view word = after.substr(0, after.find(' '));
  if (before.ends_with(',') || before.ends_with(';') || word == ":") {
    return 7;
  }
  if (word == "?" || word == "||" || word == "&&") {
    return word == "&&" ? 5 : 6;
  }
  if (word == "+" || word == "-") {
    return 3;
  }
  if (word == "<" || word == "<=" || word == ">" || word == ">=" || word == "==" || word == "!=") {
    return 4;
  }
  return before.ends_with(" =") || word.find_first_not_of("*/%<>&|^") == std::string::npos ? 1 : 0;
}

/// The last of the best spaces that leave a line of a fair length, or else the first after it.
std::size_t find_fold(std::string_view code, std::size_t room) {
  std::size_t best = std::string::npos;
  int best_score = 0;
  int depth = 0;
  bool quoted = false;
  for (std::size_t at = 0; at < code.size() && (at <= room || best == std::string::npos); ++at) {
    quoted = quoted != (code[at] == '"');
    at += quoted && code[at] == '\\' ? 1 : 0;
    depth += code[at] == '(' || code[at] == '[' ? 1 : code[at] == ')' || code[at] == ']' ? -1 : 0;
    if (const int loose = code[at] == ' ' && !quoted ? looseness(code, at) : 0; loose > 0) {
      const int score = loose - (8 * depth) - (at < room / 3 ? 1000 : 0);
      if (best == std::string::npos || score >= best_score) {
        best = at;
        best_score = score;
      }
    }
  }
  return best;
}

std::string folded_code(std::string_view code, std::size_t indent) {
  std::string text(indent, ' ');
  for (std::size_t room = room_after(indent); code.size() > room; room = room_after(indent + 4)) {
    const std::size_t fold = find_fold(code, room);
    if (fold == std::string::npos) {
      break;
    }
    text += std::string(code.substr(0, fold)) + "\n" + std::string(indent + 4, ' ');
    code.remove_prefix(fold + 1);
  }
  return text + std::string(code);
}

std::string folded_comment(std::string_view words, std::size_t indent) {
  const std::size_t room = room_after(indent + 6);
  std::string text = std::string(indent, ' ') + "/* ";
  while (words.size() > room) {
    const std::size_t space = words.rfind(' ', room);
    const std::size_t sign = std::min(words.find_last_of("*/,", room - 1), room - 1);
    const std::size_t length = space == std::string::npos ? sign + 1 : space;
    text += std::string(words.substr(0, length)) + "\n" + std::string(indent + 3, ' ');
    words.remove_prefix(length + (space == std::string::npos ? 0 : 1));
  }
  return text + std::string(words) + " */";
}

}  // namespace

void Lines::code(std::string text, std::string_view remark) {
  lines_.push_back({0, std::move(text), comment_text(remark)});
}

void Lines::comment(std::string_view text) {
  if (!lines_.empty() && !lines_.back().code.empty()) {
    gap();
  }
  lines_.push_back({0, "", comment_text(text)});
}

void Lines::gap() {
  if (!lines_.empty() && !(lines_.back().code.empty() && lines_.back().remark.empty())) {
    lines_.emplace_back();
  }
}

void Lines::append(Lines other, int indent) {
  for (Line& line : other.lines_) {
    line.depth += indent;
    lines_.push_back(std::move(line));
  }
}

std::string Lines::take_first() {
  std::string first = std::move(lines_.front().code);
  lines_.erase(lines_.begin());
  return first;
}

std::size_t Lines::remark_column(std::size_t at) const {
  constexpr std::size_t farthest = 48;
  constexpr std::size_t reach = 40;
  const auto is_peer = [&](std::size_t other) {
    return other < lines_.size() && !lines_[other].code.empty() &&
           lines_[other].depth == lines_[at].depth;
  };
  std::size_t column = lines_[at].code.size();
  for (const int way : {-1, 1}) {
    for (std::size_t count = 1; count < reach && is_peer(at + (way * count)); ++count) {
      const Line& other = lines_[at + (way * count)];
      const bool counts = !other.remark.empty() && other.code.size() <= farthest;
      column = std::max(column, counts ? other.code.size() : 0);
    }
  }
  return column + 1;
}

std::string Lines::text() const {
  std::string text;
  for (std::size_t at = 0; at < lines_.size(); ++at) {
    const auto& [depth, code, remark] = lines_[at];
    const std::size_t indent = 2 * static_cast<std::size_t>(depth);
    if (remark.empty()) {
      text += code.empty() ? "" : folded_code(code, indent);
    } else if (code.empty()) {
      text += folded_comment(remark, indent);
    } else if (const std::size_t column = remark_column(at); indent + column + 40 < columns) {
      text += std::string(indent, ' ') + code +
              folded_comment(remark, indent + column).substr(indent + code.size());
    } else {
      text += folded_comment(remark, indent) + "\n" + folded_code(code, indent);
    }
    text += '\n';
  }
  return text;
}

std::string joined(const std::vector<std::string>& items, const char* separator) {
  std::string text;
  for (const std::string& item : items) {
    text += text.empty() || item.empty() ? item : separator + item;
  }
  return text;
}

}  // namespace trimtab::backend::c
