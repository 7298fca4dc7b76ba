// Simulates each model in this folder that has an experiment annotation. The models check
// themselves with assertions. One whose description is "Fails: TEXT" or "Warns: TEXT" must do so,
// with that text.
#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>

#include "base/large_stack.hpp"
#include "modelica/syntax/parse.hpp"
#include "sim/simulate.hpp"

namespace trimtab {
namespace {

namespace fs = std::filesystem;
namespace syntax = modelica::syntax;

struct Case {
  std::string model;
  std::string description;
};

void PrintTo(const Case& test, std::ostream* stream) {
  *stream << test.model;
}

void find_cases(const syntax::Class& definition, const std::string& name,
                std::vector<Case>& cases) {
  if (syntax::find_annotation(definition, "experiment") != nullptr && !definition.partial) {
    cases.push_back({name, syntax::text_of(definition.description)});
  }
  if (const auto* composition = definition.as<syntax::Composition>()) {
    for (const syntax::Element* element : composition->elements) {
      if (const syntax::Class* inner = element->definition()) {
        find_cases(*inner, name + "." + std::string(inner->name), cases);
      }
    }
  }
}

std::vector<Case> all_cases() {
  std::vector<Case> cases;
  for (const auto& entry : fs::directory_iterator("tests/library")) {
    if (entry.path().extension() != ".mo") {
      continue;
    }
    base::Sources sources;
    const syntax::Parsed parsed = syntax::parse_file(sources.load(entry.path()), sources);
    if (!parsed.errors.empty()) {
      cases.push_back({entry.path().stem()});
      continue;
    }
    for (const syntax::Class* definition : parsed.file->classes) {
      find_cases(*definition, std::string(definition->name), cases);
    }
  }
  std::ranges::sort(cases, {}, &Case::model);
  return cases;
}

/// All errors and warnings, as a user would see them.
std::string messages_of(const std::string& model) {
  driver::Request request;
  request.source.model = model;
  request.source.library_path = {"tests/library"};
  for (const auto& entry : fs::directory_iterator("examples")) {
    request.source.library_path.push_back(entry.path());
  }

  base::Sources sources;
  base::Diagnostics diagnostics;
  try {
    base::on_large_stack([&] {
      if (const auto compiled = driver::compile(request, sources, diagnostics)) {
        sim::simulate(*compiled,
                      {.row = [](double, std::span<const double>) {},
                       .warn = [&](const auto& warning) { diagnostics.report(warning); }});
      }
    });
  } catch (const base::Error& error) {
    diagnostics.report(error.diagnostic());
  }

  std::string text;
  for (const base::Diagnostic& diagnostic : diagnostics.all()) {
    const std::string whole = base::render(diagnostic, sources);
    // The quoted source line could hold the very text that is looked for.
    text += whole.substr(0, whole.find('\n') + 1);
  }
  return text;
}

class Model : public ::testing::TestWithParam<Case> {};

TEST_P(Model, ChecksItself) {
  using ::testing::HasSubstr;
  const std::string& description = GetParam().description;
  const std::string messages = messages_of(GetParam().model);
  const bool fails = description.starts_with("Fails: ");
  if (!fails && !description.starts_with("Warns: ")) {
    EXPECT_EQ(messages, "");
    return;
  }
  EXPECT_THAT(messages, HasSubstr(description.substr(description.find(' ') + 1)));
  EXPECT_EQ(messages.find("error: ") != std::string::npos, fails) << messages;
}

INSTANTIATE_TEST_SUITE_P(Library, Model, ::testing::ValuesIn(all_cases()), [](const auto& test) {
  std::string name = test.param.model;
  std::ranges::replace(name, '.', '_');
  return name;
});

}  // namespace
}  // namespace trimtab
