// Gathers all that a law's C needs, so that a generated folder stands on its own.
#include <algorithm>
#include <filesystem>
#include <sstream>

#include "deploy/c_target.hpp"
#include "deploy/folders.hpp"
#include "externals/users.hpp"

namespace trimtab::deploy {

namespace {

namespace fs = std::filesystem;

/// What the #include lines of a text name.
std::vector<std::string> included_by(const std::string& text) {
  std::vector<std::string> names;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t open = line.find_first_of("\"<");
    const std::size_t close = line.find_first_of("\">", open + 1);
    std::string start = line.substr(0, open);
    std::erase_if(start, [](char c) { return c == ' ' || c == '\t'; });
    if (start == "#include" && close != std::string::npos) {
      names.push_back(line.substr(open + 1, close - open - 1));
    }
  }
  return names;
}

class Gatherer {
public:
  Gatherer(const dae::Function& function, std::vector<File>& files)
      : function_(function), external_(*function.external), files_(files) {}

  void gather() {
    add_included(external_.include, "");
    for (const std::string& name : external_.libraries) {
      if (const fs::path path = externals::find_library(external_, name); !path.empty()) {
        add(path.filename(), read_file(path));
      }
    }
  }

private:
  /// Returns whether it is new.
  bool add(const std::string& path, const std::string& text) {
    const auto found = std::ranges::find(files_, path, &File::path);
    if (path.starts_with("..") || (found != files_.end() && found->text != text)) {
      base::fail("external-code", "a generated folder has no place for the included file " + path,
                 function_.span, "rename it, or name its folder as IncludeDirectory");
    }
    if (found != files_.end()) {
      return false;
    }
    files_.push_back({path, text});
    return true;
  }

  /// `within` is the folder of the file that has the text. What is not found is the system's.
  void add_included(const std::string& text, const fs::path& within) {
    for (const std::string& name : included_by(text)) {
      if (name == "ModelicaUtilities.h") {
        add(name, std::string(externals::utilities_header()));
      } else if (!name.starts_with('/') && !add_found(within / name)) {
        add_found(name);
      }
    }
  }

  bool add_found(const fs::path& name) {
    for (const std::string& folder : external_.folders) {
      if (std::error_code ignored; fs::is_regular_file(folder / name, ignored)) {
        const std::string text = read_file(folder / name);
        if (add(name.lexically_normal(), text)) {
          add_included(text, name.lexically_normal().parent_path());
        }
        return true;
      }
    }
    return false;
  }

  const dae::Function& function_;
  const dae::External& external_;
  std::vector<File>& files_;
};

}  // namespace

std::vector<File> c_files(const law::Law& /*law*/, const backend::c::Code& code) {
  std::vector<File> files{{code.api.name + ".h", code.header}, {code.api.name + ".c", code.source}};
  for (const dae::Function* function : code.externals) {
    Gatherer(*function, files).gather();
  }
  return files;
}

std::string c_libraries(const backend::c::Code& code) {
  std::string flags = "-L.";
  for (const dae::Function* function : code.externals) {
    for (const std::string& name : function->external->libraries) {
      flags += " -l" + name;
    }
  }
  return code.externals.empty() ? "" : flags + " -lm";
}

}  // namespace trimtab::deploy
