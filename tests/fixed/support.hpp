// Turns Modelica text into fixed point, and steps it with every promise of its law tested.
#pragma once

#include <gmock/gmock.h>

#include <map>
#include <memory>

#include "fixed/assess.hpp"
#include "law/runner.hpp"
#include "sim/fixing.hpp"

namespace trimtab::testing {

struct Choices {
  law::Numeric numeric = law::Numeric::fixed16;
  fixed::Options options;
  std::optional<double> step;
  std::map<std::string, std::string> set;
  std::string model;
};

/// `text` is a whole file, or else the body of a block.
driver::Request request_for(const std::string& text, const Choices& choices,
                            base::Sources& sources);

std::string read_file(const std::string& path);

class Fixed {
public:
  /// Throws a `std::runtime_error` with the rendered message.
  explicit Fixed(const std::string& text, const Choices& choices = {});

  [[nodiscard]] const fixed::Entry& operator[](const std::string& name) const;

  void set(const std::string& name, double value, std::int64_t element = 0) const;
  [[nodiscard]] double get(const std::string& name, std::int64_t element = 0) const;
  /// Throws if an integer overflows, a conversion changes a value, or a value needs more bits than
  /// the law says.
  void step();
  [[nodiscard]] std::int64_t saturations() const { return runner_->view().saturations(); }

  law::Law law;
  std::vector<fixed::Entry> entries;
  std::string warnings;

private:
  std::unique_ptr<law::Runner> runner_;
};

/// The rendered message of a conversion that must fail.
std::string refusal(const std::string& text, const Choices& choices = {});

}  // namespace trimtab::testing
