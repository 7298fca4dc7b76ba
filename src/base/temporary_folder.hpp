// A private folder that goes, with all that is in it, when its owner does.
#pragma once

#include <string>

namespace trimtab::base {

class TemporaryFolder {
public:
  /// Under TMPDIR. Throws `Error` (`Fault::run`) if the system refuses.
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  /// Absolute.
  [[nodiscard]] const std::string& path() const { return path_; }

private:
  std::string path_;
};

}  // namespace trimtab::base
