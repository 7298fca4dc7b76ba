#include "base/temporary_folder.hpp"

#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "base/diagnostic.hpp"

namespace trimtab::base {

TemporaryFolder::TemporaryFolder() {
  const char* chosen = std::getenv("TMPDIR");
  const std::string parent = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
  path_ = std::filesystem::absolute(parent + "/trimtab-XXXXXX").string();
  if (mkdtemp(path_.data()) == nullptr) {
    throw Error({"output", "cannot make a folder in " + parent + ": " + std::strerror(errno)},
                Fault::run);
  }
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace trimtab::base
