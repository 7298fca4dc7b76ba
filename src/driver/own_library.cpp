#include "driver/own_library.hpp"

#include <filesystem>

namespace trimtab::driver {

std::string own_library_folder() {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path beside =
      fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path() / "library";
  return fs::is_directory(beside / "Trimtab", ignored) ? beside.string() : TRIMTAB_SOURCE_LIBRARY;
}

}  // namespace trimtab::driver
