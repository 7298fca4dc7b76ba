#include "deploy/folders.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "base/process.hpp"
#include "data/output_file.hpp"

namespace trimtab::deploy {

namespace {

namespace fs = std::filesystem;

/// After its first line, it has the hash and the path of each file as Trimtab wrote it.
constexpr std::string_view manifest_name = ".trimtab-files";
constexpr std::string_view manifest_heading = "trimtab generated files, version 1";

/// FNV-1a, by Fowler, Noll and Vo.
std::string hash_of(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const unsigned char byte : text) {
    hash = (hash ^ byte) * 0x100000001b3;
  }
  return fmt::format("{:016x}", hash);
}

/// Hashes by path.
std::map<std::string, std::string> read_manifest(const fs::path& folder) {
  std::map<std::string, std::string> hashes;
  std::ifstream lines(folder / manifest_name);
  std::string line;
  if (!std::getline(lines, line) || line != manifest_heading) {
    return hashes;
  }
  for (std::string hash; lines >> hash && lines.ignore() && std::getline(lines, line);) {
    if (!line.starts_with('/') && line.find("..") == std::string::npos) {
      hashes[line] = hash;
    }
  }
  return hashes;
}

void write_whole(const fs::path& path, std::string_view text) {
  data::OutputFile file(path.string());
  file.write(text);
  file.commit();
}

std::string set_aside(const fs::path& path) {
  std::string saved = path.string() + ".saved";
  for (int number = 1; fs::exists(fs::symlink_status(saved)); ++number) {
    saved = fmt::format("{}.saved.{}", path.string(), number);
  }
  fs::rename(path, saved);
  return saved;
}

/// Empty for anything but a plain file.
std::string hash_at(const fs::path& path) {
  return fs::is_regular_file(path) ? hash_of(read_file(path.string())) : "";
}

std::vector<std::string> replace_files(const fs::path& folder, const std::vector<File>& files) {
  std::map<std::string, std::string> earlier = read_manifest(folder);
  std::vector<std::string> saved;
  std::string manifest = fmt::format("{}\n", manifest_heading);
  for (const File& file : files) {
    const fs::path path = folder / file.path;
    const std::string present = hash_at(path);
    const std::string wanted = hash_of(file.text);
    if (present != wanted) {
      fs::create_directories(path.parent_path());
      if (fs::exists(path) && (present.empty() || present != earlier[file.path])) {
        saved.push_back(set_aside(path));
      }
      write_whole(path, file.text);
    }
    earlier.erase(file.path);
    manifest += fmt::format("{} {}\n", wanted, file.path);
  }

  for (const auto& [path, hash] : earlier) {
    if (hash_at(folder / path) == hash) {
      fs::remove(folder / path);
    }
  }
  write_whole(folder / manifest_name, manifest);
  return saved;
}

}  // namespace

std::string targets_folder() {
  std::error_code ignored;
  const fs::path beside =
      fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path() / "targets";
  return fs::exists(beside / "c/replay.c", ignored) ? beside.string() : TRIMTAB_SOURCE_TARGETS;
}

std::string read_file(const std::string& path) {
  std::error_code ignored;
  const std::ifstream file(path, std::ios::binary);
  if (!file || fs::is_directory(path, ignored)) {
    base::fail("unreadable-file", "cannot read " + path);
  }
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

std::string support_file(const std::string& path) {
  try {
    return read_file(targets_folder() + "/" + path);
  } catch (const base::Error& error) {
    throw base::Error(error.diagnostic(), base::Fault::internal);
  }
}

std::vector<File> read_folder(const std::string& folder) {
  std::vector<File> files;
  std::error_code error;
  for (fs::recursive_directory_iterator at(folder, error), end; !error && at != end;
       at.increment(error)) {
    if (at->path().filename().string().starts_with('.')) {
      at.disable_recursion_pending();
    } else if (at->is_regular_file()) {
      files.push_back({at->path().lexically_relative(folder).string(), read_file(at->path())});
    }
  }
  if (error) {
    base::fail("unreadable-file", fmt::format("cannot read {}: {}", folder, error.message()));
  }
  std::ranges::sort(files, {}, &File::path);
  return files;
}

std::vector<std::string> write_folder(const std::string& folder, const std::vector<File>& files) {
  try {
    return replace_files(folder, files);
  } catch (const fs::filesystem_error& error) {
    throw base::Error({"output", fmt::format("cannot write {}: {}", error.path1().string(),
                                             error.code().message())},
                      base::Fault::run);
  }
}

void make(const std::string& folder, const std::vector<std::string>& arguments) {
  base::Invocation invocation{.words = {"make", "--silent"},
                              .package = "make",
                              .folder = folder,
                              .environment = {"MAKEFLAGS", "MFLAGS", "MAKELEVEL"}};
  invocation.words.insert(invocation.words.end(), arguments.begin(), arguments.end());
  base::run_or_fail(invocation);
}

}  // namespace trimtab::deploy
