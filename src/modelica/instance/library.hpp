// Finds the classes that are stored as files and folders, and parses each when it is first used.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/sources.hpp"
#include "modelica/instance/lazy.hpp"
#include "modelica/syntax/parse.hpp"

namespace trimtab::modelica {

/// A class with a file of its own: `Name.mo`, or `Name/package.mo`.
struct Stored {
  std::string name;
  /// The full name of the package that holds it; empty at the top.
  std::string within;
  std::string file;
  /// Empty unless it is stored as a folder.
  std::string folder;

  Lazy<const syntax::Class*> definition;
  std::map<std::string, Stored*, std::less<>> children;
  bool listed = false;

  [[nodiscard]] std::string full_name() const {
    return within.empty() ? name : within + "." + name;
  }
};

class Library {
public:
  Library(std::vector<std::string> search_path, base::Sources& sources,
          base::Diagnostics& diagnostics);

  /// Adds what the user named. It hides a class of the same name on the search path.
  void add_path(const std::string& path);
  void add_file(base::FileId id, const std::string& path = {});
  [[nodiscard]] const std::vector<Stored*>& given() const { return given_; }

  /// Null if there is no such top-level class.
  Stored* top(std::string_view name);
  std::vector<std::string> top_names();
  const std::map<std::string, Stored*, std::less<>>& children(Stored& package);
  const syntax::Class& load(Stored& stored);

  /// Parse text that Trimtab or the command line supplies, under a name for messages.
  const syntax::File& parse_text(const std::string& name, std::string_view text);
  const syntax::Expression& parse_expression(const std::string& name, std::string_view text);

  /// Whether two stretches of source are the same but for blanks and comments.
  [[nodiscard]] bool same_tokens(base::Span left, base::Span right) const;

private:
  const syntax::File& keep(syntax::Parsed parsed);
  const syntax::Class& read(const Stored& stored);
  void list_search_path();
  Stored& make(std::string name, std::string within, std::string file, std::string folder);
  Stored& enclosing_package(const syntax::Name& within, const std::string& folder);
  Stored& stand_in(const std::string& name, const std::string& within);
  void add_class(const syntax::Class& definition, Stored* parent, const std::string& folder);

  std::vector<std::string> search_path_;
  base::Sources* sources_;
  base::Diagnostics* diagnostics_;
  std::deque<Stored> stored_;
  std::map<base::FileId, std::unique_ptr<syntax::File>> files_;
  std::map<std::string, Stored*, std::less<>> top_;
  std::vector<Stored*> given_;
};

}  // namespace trimtab::modelica
