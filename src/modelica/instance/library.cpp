#include "modelica/instance/library.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <utility>

namespace trimtab::modelica {
namespace {

namespace fs = std::filesystem;

struct Entry {
  std::string name;
  /// From a name such as "Modelica 4.0.0".
  std::vector<int> version;
  std::string file;
  std::string folder;
};

bool is_file(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

std::vector<int> parse_version(std::string_view text) {
  std::vector<int> numbers;
  while (!text.empty()) {
    int number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    numbers.push_back(number);
    const std::size_t dot = text.find('.');
    text = dot == std::string_view::npos ? "" : text.substr(dot + 1);
  }
  return numbers;
}

/// The classes stored in a folder. Of several versions, one without a number comes first, and then
/// the newest.
std::vector<Entry> list_folder(const std::string& folder) {
  std::vector<Entry> entries;
  std::error_code error;
  for (fs::directory_iterator item(folder, error); !error && item != fs::directory_iterator();
       item.increment(error)) {
    const fs::path& path = item->path();
    if (path.extension() == ".mo" && path.filename() != "package.mo") {
      entries.push_back({.name = path.stem(), .file = path});
    } else if (is_file(path / "package.mo")) {
      entries.push_back({.name = path.filename(), .file = path / "package.mo", .folder = path});
    }
  }

  for (Entry& entry : entries) {
    if (const std::size_t blank = entry.name.find(' '); blank != std::string::npos) {
      entry.version = parse_version(std::string_view(entry.name).substr(blank + 1));
      entry.name.resize(blank);
    }
  }
  std::sort(entries.begin(), entries.end(), [](const Entry& left, const Entry& right) {
    if (left.version.empty() != right.version.empty()) {
      return left.version.empty();
    }
    return std::tie(left.version, left.file) > std::tie(right.version, right.file);
  });
  return entries;
}

fs::path folder_of(const std::string& file) {
  std::error_code ignored;
  return fs::absolute(file, ignored).lexically_normal().parent_path();
}

std::vector<std::string_view> token_texts(const syntax::File& file, base::Span span) {
  auto token = std::partition_point(file.tokens.begin(), file.tokens.end(),
                                    [&](const syntax::Token& t) { return t.begin < span.begin; });
  std::vector<std::string_view> texts;
  for (; token != file.tokens.end() && token->begin < span.end; ++token) {
    texts.push_back(file.text.substr(token->begin, token->end - token->begin));
  }
  return texts;
}

}  // namespace

Library::Library(std::vector<std::string> search_path, base::Sources& sources,
                 base::Diagnostics& diagnostics)
    : search_path_(std::move(search_path)), sources_(&sources), diagnostics_(&diagnostics) {}

void Library::add_path(const std::string& path) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) {
    add_file(sources_->load(path), path);
    return;
  }

  const std::string file = fs::path(path) / "package.mo";
  if (!is_file(file)) {
    base::fail("not-a-package", fmt::format("the folder '{}' has no package.mo", path), {},
               "name the files in it, or give it with --path if it holds libraries");
  }
  add_file(sources_->load(file), file);
}

void Library::add_file(base::FileId id, const std::string& path) {
  const syntax::File& file = keep(syntax::parse_file(id, *sources_));
  const bool is_package = fs::path(path).filename() == "package.mo";
  const fs::path folder = path.empty() ? fs::path() : folder_of(path);

  Stored* parent = nullptr;
  if (file.within) {
    parent = &enclosing_package(*file.within, is_package ? folder.parent_path() : folder);
  }

  // Messages name files as the user did.
  const fs::path named = fs::path(path).parent_path();
  const std::string own_folder = named.empty() ? fs::path(".") : named;
  for (const syntax::Class* definition : file.classes) {
    add_class(*definition, parent, is_package ? own_folder : "");
    (parent != nullptr ? parent->children : top_).find(definition->name)->second->file = path;
  }
}

void Library::add_class(const syntax::Class& definition, Stored* parent,
                        const std::string& folder) {
  const std::string name(definition.name);
  Stored*& place = parent != nullptr ? parent->children[name] : top_[name];
  if (place == nullptr) {
    place = &make(name, parent != nullptr ? parent->full_name() : "", {}, {});
  }

  if (std::find(given_.begin(), given_.end(), place) != given_.end()) {
    const syntax::Class& first = load(*place);
    if (!same_tokens(first.span, definition.span)) {
      diagnostics_->report({"duplicate",
                            fmt::format("'{}' is defined twice", place->full_name()),
                            definition.name_span,
                            {{"it is also defined here", first.name_span}}});
    }
    return;
  }

  place->definition.set(&definition);
  place->folder = folder;
  place->listed = false;
  given_.push_back(place);
}

/// Looks among what was given, then in the folders above the file, then on the search path.
Stored& Library::enclosing_package(const syntax::Name& within, const std::string& folder) {
  const std::string root_name(within.parts[0].text);
  fs::path root = folder;
  for (std::size_t level = 1; level < within.parts.size(); ++level) {
    root = root.parent_path();
  }

  const std::string root_folder = root.filename();
  const bool named_so = root_folder == root_name || root_folder.starts_with(root_name + " ");
  if (!top_.contains(root_name) && named_so && is_file(root / "package.mo")) {
    top_[root_name] = &make(root_name, "", root / "package.mo", root);
    search_path_.push_back(root.parent_path());
  }

  Stored* package = top(root_name);
  if (package == nullptr) {
    package = top_[root_name] = &stand_in(root_name, "");
  }
  for (std::size_t level = 1; level < within.parts.size(); ++level) {
    const std::string name(within.parts[level].text);
    if (!children(*package).contains(name)) {
      package->children[name] = &stand_in(name, package->full_name());
    }
    package = package->children[name];
  }
  return *package;
}

/// An empty package for a `within` clause that names one that is nowhere to be found.
Stored& Library::stand_in(const std::string& name, const std::string& within) {
  Stored& package = make(name, within, {}, {});
  const std::string text = fmt::format("package {0} end {0};", name);
  package.definition.set(parse_text("<within>", text).classes.at(0));
  return package;
}

Stored& Library::make(std::string name, std::string within, std::string file, std::string folder) {
  return stored_.emplace_back(
      Stored{std::move(name), std::move(within), std::move(file), std::move(folder)});
}

void Library::list_search_path() {
  for (const std::string& folder : std::exchange(search_path_, {})) {
    for (Entry& entry : list_folder(folder)) {
      if (!top_.contains(entry.name)) {
        top_[entry.name] = &make(entry.name, "", entry.file, entry.folder);
      }
    }
  }
}

Stored* Library::top(std::string_view name) {
  if (!top_.contains(name)) {
    list_search_path();
  }
  const auto found = top_.find(name);
  return found == top_.end() ? nullptr : found->second;
}

std::vector<std::string> Library::top_names() {
  list_search_path();
  std::vector<std::string> names;
  names.reserve(top_.size());
  for (const auto& [name, stored] : top_) {
    names.push_back(name);
  }
  return names;
}

const std::map<std::string, Stored*, std::less<>>& Library::children(Stored& package) {
  if (!std::exchange(package.listed, true) && !package.folder.empty()) {
    for (Entry& entry : list_folder(package.folder)) {
      if (!package.children.contains(entry.name)) {
        package.children[entry.name] =
            &make(entry.name, package.full_name(), entry.file, entry.folder);
      }
    }
  }
  return package.children;
}

const syntax::Class& Library::load(Stored& stored) {
  return *stored.definition.get([&] { return &read(stored); },
                                [] { base::internal_error("a file is read twice at once"); });
}

const syntax::Class& Library::read(const Stored& stored) {
  const syntax::File& file = keep(syntax::parse_file(sources_->load(stored.file), *sources_));
  if (file.classes.size() != 1 || file.classes[0]->name != stored.name) {
    base::fail("misplaced-class",
               fmt::format("this file must define '{}' and nothing else", stored.name),
               file.classes.empty() ? base::Span{file.id} : file.classes.back()->name_span);
  }

  if (file.within && syntax::dotted(*file.within) != stored.within) {
    base::fail("misplaced-class",
               fmt::format("this file lies in {}, not in '{}'",
                           stored.within.empty() ? "no package" : "'" + stored.within + "'",
                           syntax::dotted(*file.within)),
               file.within->span);
  }
  return *file.classes[0];
}

const syntax::File& Library::keep(syntax::Parsed parsed) {
  for (const base::Diagnostic& error : parsed.errors) {
    diagnostics_->report(error);
  }
  if (!parsed.errors.empty()) {
    throw base::Error(parsed.errors.front());
  }
  const base::FileId id = parsed.file->id;
  return *files_.try_emplace(id, std::move(parsed.file)).first->second;
}

const syntax::File& Library::parse_text(const std::string& name, std::string_view text) {
  return keep(syntax::parse_file(sources_->add(name, text), *sources_));
}

const syntax::Expression& Library::parse_expression(const std::string& name,
                                                    std::string_view text) {
  syntax::Parsed parsed = syntax::parse_expression(sources_->add(name, text), *sources_);
  const syntax::Expression* expression = parsed.expression;
  keep(std::move(parsed));
  return *expression;
}

bool Library::same_tokens(base::Span left, base::Span right) const {
  return left == right ||
         token_texts(*files_.at(left.file), left) == token_texts(*files_.at(right.file), right);
}

}  // namespace trimtab::modelica
