// trimtab check
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "analysis/summary.hpp"
#include "cli/commands.hpp"
#include "cli/session.hpp"
#include "externals/users.hpp"

namespace trimtab::cli {

namespace {

std::vector<std::string> modelica_files(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (!std::filesystem::is_directory(path, ignored)) {
      files.push_back(path);
      continue;
    }
    const auto first = std::ssize(files);
    for (const auto& entry : std::filesystem::recursive_directory_iterator(
             path, std::filesystem::directory_options::skip_permission_denied)) {
      if (entry.path().extension() == ".mo" && !entry.is_directory(ignored)) {
        files.push_back(entry.path().string());
      }
    }
    std::sort(files.begin() + first, files.end());
  }
  return files;
}

void check_file(Session& session, const std::string& path) {
  const base::FileId id = session.sources.load(path);
  const base::SourceFile& file = session.sources.file(id);
  const auto printed = modelica::reprint(id, session.sources, session.diagnostics);
  if (printed && *printed != base::encode(file.text, file.encoding)) {
    base::internal_error("printing the syntax tree does not give back the file", {id, 0, 0});
  }
}

int check_syntax(Session& session) {
  const std::vector<std::string> files = modelica_files(session.arguments.request.source.paths);
  if (files.empty()) {
    fail_usage("there is no .mo file to parse");
  }
  for (const std::string& path : files) {
    try {
      check_file(session, path);
    } catch (const base::Error& error) {
      if (error.fault() != base::Fault::model) {
        throw;
      }
      session.diagnostics.report(error.diagnostic());
    }
    session.show_new();
  }

  if (session.diagnostics.has_errors()) {
    return static_cast<int>(base::Fault::model);
  }
  fmt::print("{} {} parsed, and printed back byte for byte\n", files.size(),
             files.size() == 1 ? "file" : "files");
  return 0;
}

bool is_users_c(const dae::Function& function) {
  return function.external && externals::is_users(*function.external);
}

int check(Session& session) {
  const auto model = session.compile(driver::EngineKind::interpreter);
  if (!model) {
    return static_cast<int>(base::Fault::model);
  }
  if (std::ranges::none_of(model->sorted.model.functions, is_users_c)) {
    sim::check_parameters(*model, session.observer());
  }
  if (session.arguments.request.dump.empty()) {
    fmt::print("{}", analysis::summarise(model->sorted));
  }
  return 0;
}

}  // namespace

Action declare_check(Options& options, Arguments& arguments) {
  add_model_options(options, arguments);
  add_run_options(options, arguments);
  const auto syntax_only = std::make_shared<bool>(false);
  options.flag("--syntax", *syntax_only,
               "Only parse, and test that printing each tree gives back its file");
  return [syntax_only, &arguments](Session& session) {
    // Checking a stranger's model runs none of its code.
    arguments.request.runs_users_c = false;
    return *syntax_only ? check_syntax(session) : check(session);
  };
}

}  // namespace trimtab::cli
