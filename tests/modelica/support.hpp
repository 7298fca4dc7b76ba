// Translates inline Modelica, and reads values, equations and messages out of the result.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "modelica/front_end.hpp"

namespace trimtab::modelica::testing {

class Translation {
public:
  explicit Translation(const std::string& source, Request request = {});

  /// Throws, with the messages, if there is no model.
  [[nodiscard]] const dae::Model& model() const;
  [[nodiscard]] const dae::Variable& variable(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> names() const;
  /// The printed value of a parameter or constant.
  [[nodiscard]] std::string value(const std::string& name) const;
  /// Each equality at the top level, printed.
  [[nodiscard]] std::vector<std::string> equations() const;
  [[nodiscard]] std::string text() const;

  /// "code@line" for each message.
  [[nodiscard]] std::vector<std::string> faults() const;
  [[nodiscard]] std::string messages() const;

private:
  base::Sources sources_;
  base::Diagnostics diagnostics_;
  std::optional<dae::Model> model_;
};

/// A model called M with this text between its first and last lines. The text begins on line 1.
Translation model_of(const std::string& body, std::vector<Setting> settings = {});

/// The printed value of a parameter `v` that is declared so, such as "Real v = 1", after `prelude`.
std::string value_of(const std::string& declaration, const std::string& prelude = {});

}  // namespace trimtab::modelica::testing
