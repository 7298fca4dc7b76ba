// Modelica text in, the equation form out.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"
#include "base/sources.hpp"
#include "dae/evaluate.hpp"
#include "dae/model.hpp"

namespace trimtab::modelica {

/// `--set NAME=VALUE`. The value is a Modelica expression.
struct Setting {
  std::string name;
  std::string value;
};

struct Request {
  /// Files already in `Sources`, and the paths of `.mo` files and package folders.
  std::vector<base::FileId> loaded;
  std::vector<std::string> paths;
  /// Folders that hold libraries, in the order of search. They are read only as far as needed.
  std::vector<std::string> library_path;
  /// May be empty where the files hold one model, or one with an `experiment` annotation.
  std::string model;
  std::vector<Setting> settings;
};

/// Returns nothing if it reported errors. Throws `base::Error` with `Fault::usage` if the request
/// does not settle which model is meant.
std::optional<dae::Model> translate(const Request& request, base::Sources& sources,
                                    dae::Externals& externals, base::Diagnostics& diagnostics);

/// Parses a file and reports its syntax errors. Returns what printing its tree gives, encoded as
/// the file was, or nothing after an error.
std::optional<std::string> reprint(base::FileId file, const base::Sources& sources,
                                   base::Diagnostics& diagnostics);

}  // namespace trimtab::modelica
