// A buffered output that takes the place of an existing file only once it is whole.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace trimtab::data {

/// Writes to a temporary file beside the target, which is where any symbolic links lead. A device,
/// a FIFO and standard output ("-") are streams, and are written directly. Each method throws
/// `base::Error` (`Fault::run`) if the system refuses.
class OutputFile {
public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  /// Discards an output that was neither committed nor kept.
  ~OutputFile();

  void write(std::string_view text);

  /// Replaces the target, and keeps its permissions.
  void commit();

  /// Leaves the target alone and names the text so far NAME.partial.EXT; if a write failed, that is
  /// the whole lines before it. An older file of that name moves to NAME.partial.1.EXT, or the next
  /// free number. Returns the path, or "" for a stream or if there is nothing to keep.
  std::string keep_partial();

private:
  void open_stream(int descriptor);
  void open_temporary();
  /// Returns 0 or an `errno`.
  int flush();
  void move_to(const std::string& destination);
  void discard();
  [[noreturn]] void fail(int error) const;

  std::string path_;
  /// Empty for a stream.
  std::string target_;
  /// Empty while the temporary file has no name.
  std::string temporary_;
  int descriptor_ = -1;
  std::string buffer_;
  std::int64_t written_ = 0;
  int write_error_ = 0;
};

}  // namespace trimtab::data
