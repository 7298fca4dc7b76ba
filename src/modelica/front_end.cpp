#include "modelica/front_end.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "modelica/flatten/flatten.hpp"
#include "modelica/syntax/walk.hpp"

namespace trimtab::modelica {
namespace {

using syntax::Restriction;

struct Candidate {
  std::string name;
  bool has_experiment = false;
};

[[noreturn]] void fail_usage(std::string text, std::string help) {
  throw base::Error({"which-model", std::move(text), {}, {}, std::move(help)}, base::Fault::usage);
}

/// Lists the models and blocks among the given classes and in their packages.
class ModelFinder {
public:
  explicit ModelFinder(Library& library) : library_(&library) {}

  std::vector<Candidate> run() {
    for (Stored* stored : library_->given()) {
      add(*stored);
    }
    return std::move(found_);
  }

private:
  void add(Stored& stored) {
    if (!seen_.insert(&stored).second) {
      return;
    }
    add(library_->load(stored), stored.full_name());
    for (const auto& [name, child] : library_->children(stored)) {
      add(*child);
    }
  }

  void add(const syntax::Class& definition, const std::string& name) {
    const Restriction kind = definition.restriction;
    const auto* body = definition.as<syntax::Composition>();
    if (!definition.partial &&
        (kind == Restriction::model || kind == Restriction::block || kind == Restriction::any)) {
      found_.push_back({name, syntax::find_annotation(definition, "experiment") != nullptr});
    } else if (kind == Restriction::package && body != nullptr) {
      for (const syntax::Element* element : body->elements) {
        if (const syntax::Class* nested = element->definition()) {
          add(*nested, fmt::format("{}.{}", name, nested->name));
        }
      }
    }
  }

  Library* library_;
  std::unordered_set<const Stored*> seen_;
  std::vector<Candidate> found_;
};

std::string only_model(Library& library) {
  std::vector<Candidate> models = ModelFinder(library).run();
  if (models.empty()) {
    base::fail("no-model", "the files hold no model", {}, "name one from a library with --model");
  }
  if (std::any_of(models.begin(), models.end(),
                  [](const Candidate& model) { return model.has_experiment; })) {
    std::erase_if(models, [](const Candidate& model) { return !model.has_experiment; });
  }
  if (models.size() == 1) {
    return models[0].name;
  }

  constexpr std::size_t most_listed = 10;
  std::string list;
  for (std::size_t i = 0; i < std::min(models.size(), most_listed); ++i) {
    list += (i == 0 ? "" : ", ") + models[i].name;
  }
  fail_usage("the files hold several models",
             fmt::format("choose with --model: {}{}", list,
                         models.size() > most_listed ? " and more" : ""));
}

/// A model in the given files may be named without the packages around it.
Class& find_model(Tree& tree, std::string name) {
  Library& library = tree.library();
  if (name.empty()) {
    name = only_model(library);
  } else if (library.top(name.substr(0, name.find('.'))) == nullptr) {
    std::vector<Candidate> models = ModelFinder(library).run();
    std::erase_if(models,
                  [&](const Candidate& model) { return !model.name.ends_with("." + name); });
    name = models.size() == 1 ? models[0].name : name;
  }

  const syntax::Expression& written = library.parse_expression("--model", name);
  if (written.as<syntax::Name>() == nullptr) {
    fail_usage(fmt::format("'{}' is not the name of a class", name), {});
  }
  return tree.lookup_class(nullptr, *written.as<syntax::Name>());
}

}  // namespace

std::optional<dae::Model> translate(const Request& request, base::Sources& sources,
                                    dae::Externals& externals, base::Diagnostics& diagnostics) {
  Library library(request.library_path, sources, diagnostics);
  Tree tree(library, diagnostics);
  Context context(tree, externals);

  for (const base::FileId file : request.loaded) {
    context.attempt([&] { library.add_file(file); });
  }
  for (const std::string& path : request.paths) {
    context.attempt([&] { library.add_path(path); });
  }
  if (diagnostics.has_errors()) {
    return std::nullopt;
  }

  std::optional<dae::Model> model;
  try {
    context.attempt(
        [&] { model = flatten(context, find_model(tree, request.model), request.settings); });
  } catch (const Fatal& fatal) {
    diagnostics.report(fatal.diagnostic);
  }
  return diagnostics.has_errors() ? std::nullopt : std::move(model);
}

std::optional<std::string> reprint(base::FileId file, const base::Sources& sources,
                                   base::Diagnostics& diagnostics) {
  const syntax::Parsed parsed = syntax::parse_file(file, sources);
  for (const base::Diagnostic& error : parsed.errors) {
    diagnostics.report(error);
  }
  if (!parsed.errors.empty()) {
    return std::nullopt;
  }
  return base::encode(syntax::print(*parsed.file), sources.file(file).encoding);
}

}  // namespace trimtab::modelica
