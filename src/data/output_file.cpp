#include "data/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <filesystem>
#include <utility>

#include "base/diagnostic.hpp"

namespace trimtab::data {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t buffer_bytes = std::size_t{1} << 16;
constexpr mode_t new_file_mode = 0666;
constexpr const char* own_descriptors = "/proc/self/fd";

/// Unlike `fs::canonical`, follows a link to a file that is not there yet. The caller has ruled out
/// a cycle.
fs::path follow_links(fs::path path) {
  std::error_code error;
  for (fs::path next = fs::read_symlink(path, error); !error;
       next = fs::read_symlink(path, error)) {
    path = path.parent_path() / next;
  }
  return path;
}

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

bool is_taken(const std::string& path) {
  struct stat status{};
  return ::lstat(path.c_str(), &status) == 0;
}

std::string unused_name_beside(const std::string& target) {
  static std::atomic<unsigned> count;
  std::string name;
  do {
    name = folder_of(target) / fmt::format(".trimtab-{}-{}.tmp", ::getpid(), count++);
  } while (is_taken(name));
  return name;
}

std::string with_tag(fs::path path, const std::string& tag) {
  return path.replace_extension(tag + path.extension().string());
}

bool is_open_as(int descriptor, const struct stat& file) {
  struct stat status{};
  return ::fstat(descriptor, &status) == 0 && status.st_dev == file.st_dev &&
         status.st_ino == file.st_ino;
}

}  // namespace

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  if (path_ == "-") {
    open_stream(::dup(STDOUT_FILENO));
    return;
  }

  struct stat status{};
  if (::stat(path_.c_str(), &status) != 0) {
    if (errno != ENOENT) {
      fail(errno);
    }
    open_temporary();
  } else if (is_open_as(STDOUT_FILENO, status)) {
    // Such as /dev/stdout, when the shell appends it to a log.
    open_stream(::dup(STDOUT_FILENO));
  } else if (!S_ISREG(status.st_mode)) {
    open_stream(::open(path_.c_str(), O_WRONLY | O_CLOEXEC));
  } else if (::access(path_.c_str(), W_OK) != 0) {
    fail(errno);
  } else {
    open_temporary();
    // Only some users may give a file away, and only some file systems have modes.
    std::ignore = ::fchown(descriptor_, status.st_uid, status.st_gid);
    std::ignore = ::fchmod(descriptor_, status.st_mode & ACCESSPERMS);
  }
}

OutputFile::~OutputFile() {
  discard();
}

void OutputFile::open_stream(int descriptor) {
  if (descriptor < 0) {
    fail(errno);
  }
  descriptor_ = descriptor;
}

void OutputFile::open_temporary() {
  target_ = follow_links(path_);

  // A file with no name leaves nothing behind even if the process is killed.
  if (is_taken(own_descriptors)) {
    descriptor_ =
        ::open(folder_of(target_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, new_file_mode);
  }
  if (descriptor_ < 0) {
    temporary_ = unused_name_beside(target_);
    descriptor_ =
        ::open(temporary_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, new_file_mode);
  }
  if (descriptor_ < 0) {
    fail(errno);
  }
}

void OutputFile::write(std::string_view text) {
  buffer_ += text;
  if (buffer_.size() >= buffer_bytes && flush() != 0) {
    fail(write_error_);
  }
}

int OutputFile::flush() {
  std::size_t done = 0;
  while (write_error_ == 0 && done < buffer_.size()) {
    const ssize_t count = ::write(descriptor_, buffer_.data() + done, buffer_.size() - done);
    if (count >= 0) {
      done += static_cast<std::size_t>(count);
    } else if (errno != EINTR) {
      write_error_ = errno;
    }
  }

  if (write_error_ != 0) {
    const std::size_t line_end = std::string_view(buffer_).substr(0, done).rfind('\n');
    done = line_end == std::string_view::npos ? 0 : line_end + 1;
  }
  written_ += static_cast<std::int64_t>(done);
  buffer_.clear();
  return write_error_;
}

void OutputFile::commit() {
  if (flush() != 0) {
    fail(write_error_);
  }
  if (!target_.empty()) {
    move_to(target_);
  }
  discard();
}

std::string OutputFile::keep_partial() {
  if (descriptor_ < 0) {
    return "";
  }
  flush();
  if (target_.empty() || written_ == 0) {
    discard();
    return "";
  }
  if (::ftruncate(descriptor_, written_) != 0) {
    fail(errno);
  }

  std::string partial = with_tag(target_, "partial");
  if (is_taken(partial)) {
    int number = 1;
    while (is_taken(with_tag(partial, std::to_string(number)))) {
      ++number;
    }
    if (::rename(partial.c_str(), with_tag(partial, std::to_string(number)).c_str()) != 0) {
      fail(errno);
    }
  }
  move_to(partial);
  return partial;
}

void OutputFile::move_to(const std::string& destination) {
  if (temporary_.empty()) {
    const std::string name = unused_name_beside(target_);
    const std::string handle = fmt::format("{}/{}", own_descriptors, descriptor_);
    if (::linkat(AT_FDCWD, handle.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0) {
      fail(errno);
    }
    temporary_ = name;
  }

  // A network file system may report a full disk only on closing. Closing a copy asks it, and
  // leaves the file open for `keep_partial` if this fails.
  if (::close(::dup(descriptor_)) != 0 || ::rename(temporary_.c_str(), destination.c_str()) != 0) {
    fail(errno);
  }
  temporary_.clear();
  discard();
}

void OutputFile::discard() {
  if (descriptor_ >= 0) {
    ::close(std::exchange(descriptor_, -1));
  }
  if (!temporary_.empty()) {
    ::unlink(std::exchange(temporary_, "").c_str());
  }
}

void OutputFile::fail(int error) const {
  const std::string folder = folder_of(target_.empty() ? path_ : target_);
  const std::string reason = error == ENOENT ? fmt::format("there is no folder '{}'", folder)
                                             : std::generic_category().message(error);
  const std::string name = path_ == "-" ? "standard output" : fmt::format("'{}'", path_);
  throw base::Error(
      {.code = "cannot-write", .text = fmt::format("cannot write {}: {}", name, reason)},
      base::Fault::run);
}

}  // namespace trimtab::data
