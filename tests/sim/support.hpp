// Simulates Modelica text in a test, on both engines.
#pragma once

#include <gmock/gmock.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace trimtab::testing {

struct Options {
  std::optional<double> stop;
  std::optional<double> step;
  std::string solver;
  std::optional<double> start;
  std::optional<double> interval;
  double tolerance = 1e-9;
  std::vector<std::string> record;
  std::map<std::string, std::string> set;
  /// The text of an input file.
  std::string input;
  bool expand_arrays = false;
  std::string controller;
  bool f32 = false;
  /// For runs that would take the interpreter too long.
  bool jit_only = false;
};

struct Result {
  std::vector<std::string> names;
  std::vector<double> times;
  std::map<std::string, std::vector<double>> columns;
  std::vector<std::string> warnings;
  std::vector<std::string> printed;
  std::int64_t states = 0;
  std::int64_t events = 0;
  /// The model as `--dump sorted` shows it.
  std::string sorted;

  [[nodiscard]] double last(const std::string& name) const { return columns.at(name).back(); }
  /// In the last row at that time.
  [[nodiscard]] double at(const std::string& name, double time) const;
  /// The times of the rows in which a column differs from the row before.
  [[nodiscard]] std::vector<double> changes(const std::string& name) const;
};

/// `text` is a whole file, or else the body of a model. Fails the test unless the JIT and the
/// interpreter give the same bits.
Result simulate(const std::string& text, const Options& options = {});

/// The exit status and the rendered message of a run that must fail, such as "3 m.mo:2:1:
/// error...".
std::string failure(const std::string& text, const Options& options = {});

std::string read_file(const std::string& path);

/// Modelica text for Pin, Ground, Resistor, Capacitor, Inductor, Source and Diode.
extern const char* const circuit_parts;

template <class... Parts>
auto has_all(Parts... parts) {
  return ::testing::AllOf(::testing::HasSubstr(parts)...);
}

}  // namespace trimtab::testing
