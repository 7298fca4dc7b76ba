#include "modelica/support.hpp"

#include <stdexcept>

#include "base/large_stack.hpp"
#include "dae/print.hpp"
#include "dae/verify.hpp"
#include "externals/library.hpp"

namespace trimtab::modelica::testing {
namespace {

class Bindings final : public dae::Environment {
public:
  explicit Bindings(const dae::Model& model) : model_(&model) {}

  dae::Value value(const dae::Reference& reference, base::Span /*use*/) override {
    return dae::evaluate((*model_)[reference.variable].binding, *this);
  }
  const dae::Function& function(dae::FunctionId id) override { return (*model_)[id]; }
  dae::Externals& externals() override { return *externals_; }

private:
  const dae::Model* model_;
  std::unique_ptr<dae::Externals> externals_ = externals::make_library({});
};

}  // namespace

Translation::Translation(const std::string& source, Request request) {
  if (!source.empty()) {
    request.loaded.push_back(sources_.add("test.mo", source));
  }
  base::on_large_stack([&] {
    model_ = translate(request, sources_, *externals::make_library({}), diagnostics_);
    if (model_) {
      dae::verify(*model_);
    }
  });
}

const dae::Model& Translation::model() const {
  if (!model_) {
    throw std::runtime_error(messages());
  }
  return *model_;
}

const dae::Variable& Translation::variable(const std::string& name) const {
  for (const dae::Variable& candidate : model().variables) {
    if (candidate.name == name) {
      return candidate;
    }
  }
  throw std::runtime_error("there is no variable " + name);
}

std::vector<std::string> Translation::names() const {
  std::vector<std::string> found;
  for (const dae::Variable& candidate : model().variables) {
    found.push_back(candidate.name);
  }
  return found;
}

std::string Translation::value(const std::string& name) const {
  Bindings bindings(model());
  return dae::print(dae::evaluate(variable(name).binding, bindings));
}

std::vector<std::string> Translation::equations() const {
  std::vector<std::string> found;
  for (const dae::Equation& equation : model().equations) {
    if (const auto* equality = std::get_if<dae::Equality>(&equation.kind)) {
      found.push_back(dae::print(equality->left, model()) + " = " +
                      dae::print(equality->right, model()));
    }
  }
  return found;
}

std::string Translation::text() const {
  return dae::print(model());
}

std::vector<std::string> Translation::faults() const {
  std::vector<std::string> found;
  for (const base::Diagnostic& message : diagnostics_.all()) {
    found.push_back(
        message.code + "@" +
        std::to_string(message.span.known() ? sources_.position(message.span).line : 0));
  }
  return found;
}

std::string Translation::messages() const {
  std::string all;
  for (const base::Diagnostic& message : diagnostics_.all()) {
    all += base::render(message, sources_);
  }
  return all;
}

Translation model_of(const std::string& body, std::vector<Setting> settings) {
  return Translation("model M " + body + "\nend M;",
                     {.model = "M", .settings = std::move(settings)});
}

std::string value_of(const std::string& declaration, const std::string& prelude) {
  return model_of(prelude + " parameter " + declaration + ";").value("v");
}

}  // namespace trimtab::modelica::testing
