// Reads the support files under targets/, and writes and builds a generated folder. Other tools run
// through base/process.hpp, perhaps in a base/temporary_folder.hpp.
#pragma once

#include <string>
#include <vector>

#include "deploy/target.hpp"

namespace trimtab::deploy {

/// `targets/` beside the program's own folder, or else that of the sources it was built from.
std::string targets_folder();

/// The bytes of a file. Throws `base::Error` if it cannot be read.
std::string read_file(const std::string& path);

/// A file under `targets_folder()`, such as "c/replay.c".
std::string support_file(const std::string& path);

/// The files at any depth, but for hidden ones, in the order of their paths within the folder.
std::vector<File> read_folder(const std::string& folder);

/// Replaces each file only once the new one is whole, and removes those of an earlier run that are
/// no longer wanted. One that the user wrote or changed is first renamed NAME.saved, or
/// NAME.saved.1 and so on. Returns those new paths.
std::vector<std::string> write_folder(const std::string& folder, const std::vector<File>& files);

/// Runs make there, free of the flags of any make that runs Trimtab. Throws if it fails.
void make(const std::string& folder, const std::vector<std::string>& arguments = {});

}  // namespace trimtab::deploy
