#include "base/sources.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "base/diagnostic.hpp"
#include "base/encoding.hpp"
#include "base/limits.hpp"

namespace trimtab::base {
namespace {

[[noreturn]] void unreadable(const std::string& path, const std::string& reason) {
  fail("unreadable-file", fmt::format("cannot read '{}': {}", path, reason));
}

void check_size(const std::string& path, std::size_t bytes) {
  if (bytes > limits::file_bytes) {
    fail("limit", fmt::format("'{}' is larger than {} MiB", path, limits::file_bytes >> 20));
  }
}

class InputFile {
public:
  // Without O_NONBLOCK, opening a pipe that nothing writes to would wait for ever.
  explicit InputFile(std::string path)
      : path_(std::move(path)),
        descriptor_(open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    check(descriptor_);
  }
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() { close(descriptor_); }

  std::string read_all() {
    check_kind();
    check(fcntl(descriptor_, F_SETFL, 0));

    std::string bytes;
    std::array<char, 1U << 16U> block{};
    while (const ssize_t count = read(descriptor_, block.data(), block.size())) {
      if (count < 0 && errno == EINTR) {
        continue;
      }
      check(count);
      bytes.append(block.data(), static_cast<std::size_t>(count));
      check_size(path_, bytes.size());
    }
    return bytes;
  }

private:
  void check(ssize_t result) const {
    if (result < 0) {
      unreadable(path_, std::generic_category().message(errno));
    }
  }

  void check_kind() const {
    struct stat status{};
    check(fstat(descriptor_, &status));
    if (S_ISDIR(status.st_mode)) {
      unreadable(path_, "it is a folder");
    }
    if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode)) {
      unreadable(path_, "it is a device, not a file");
    }
    check_size(path_, static_cast<std::size_t>(status.st_size));
  }

  std::string path_;
  int descriptor_;
};

std::vector<std::uint32_t> find_line_starts(const std::string& text) {
  std::vector<std::uint32_t> starts = {0};
  const char* const begin = text.c_str();
  for (const char* next = begin; *next != '\0'; ++next) {
    if (*next == '\n' || (*next == '\r' && next[1] != '\n')) {
      starts.push_back(static_cast<std::uint32_t>(next + 1 - begin));
    }
  }
  return starts;
}

}  // namespace

FileId Sources::load(const std::string& path) {
  return add(path, InputFile(path).read_all());
}

FileId Sources::add(std::string name, std::string_view bytes) {
  check_size(name, bytes.size());
  files_.push_back(decode(std::move(name), bytes));
  line_starts_.push_back(find_line_starts(files_.back().text));
  return static_cast<FileId>(files_.size());
}

const SourceFile& Sources::file(FileId id) const {
  if (id == 0 || id > files_.size()) {
    internal_error(fmt::format("there is no source file number {}", id));
  }
  return files_[id - 1];
}

std::string_view Sources::text(Span span) const {
  if (!span.known()) {
    return {};
  }
  const std::string_view whole = file(span.file).text;
  if (span.begin >= whole.size() || span.end <= span.begin) {
    return {};
  }
  return whole.substr(span.begin, span.end - span.begin);
}

Position Sources::position(Span span) const {
  if (!span.known()) {
    return {};
  }
  const std::uint32_t start = line(span).begin;
  const std::vector<std::uint32_t>& starts = line_starts_[span.file - 1];
  const auto lines_before = std::lower_bound(starts.begin(), starts.end(), start) - starts.begin();

  const std::string_view before = text({span.file, start, span.begin});
  const auto characters_before = std::count_if(
      before.begin(), before.end(), [](unsigned char byte) { return (byte & 0xC0U) != 0x80; });
  return {.line = static_cast<std::uint32_t>(lines_before + 1),
          .column = static_cast<std::uint32_t>(characters_before + 1)};
}

Span Sources::line(Span span) const {
  const std::string& whole = file(span.file).text;
  const std::vector<std::uint32_t>& starts = line_starts_[span.file - 1];
  const std::uint32_t begin = *(std::upper_bound(starts.begin(), starts.end(), span.begin) - 1);
  const std::size_t end = std::min(whole.find_first_of("\r\n", begin), whole.size());
  return {span.file, begin, static_cast<std::uint32_t>(end)};
}

}  // namespace trimtab::base
