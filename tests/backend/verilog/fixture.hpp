// Runs the program and the Verilog tools as a user does, in a folder of the test's own.
#pragma once

#include <gmock/gmock.h>

#include <sstream>

#include "base/process.hpp"
#include "base/sources.hpp"
#include "base/temporary_folder.hpp"
#include "data/signals.hpp"
#include "deploy/folders.hpp"

namespace trimtab::verilog::testing {

inline const std::string here = "tests/backend/verilog/";
inline const std::string pid = "bench/Pid.mo";
inline const std::string star = "examples/pendulum-star/PendulumStar.mo --step 0.01 --solver euler";
inline const std::string spindle = "examples/spindle-drive/Spindle.mo --step 1e-3";
inline const std::string chip = "examples/spindle-drive/fpga/";
inline const std::string cores = "targets/verilog/cores";

class VerilogTest : public ::testing::Test {
protected:
  [[nodiscard]] std::string path(const std::string& name) const {
    return folder_.path() + "/" + name;
  }

  /// Spaces part the words, and @ stands for the test's folder.
  [[nodiscard]] base::Outcome run(const std::string& line, const std::string& input = "") const {
    base::Invocation invocation{.input = input, .environment = {"MAKEFLAGS", "OPTIMISE=" + level}};
    std::istringstream words(line);
    for (std::string word; words >> word;) {
      const std::size_t mark = word.find('@');
      invocation.words.push_back(mark == std::string::npos ? word
                                                           : word.replace(mark, 1, path("")));
    }
    return base::run(invocation);
  }

  /// Its standard output.
  std::string succeed(const std::string& line, const std::string& input = "") const {
    const base::Outcome outcome = run(line, input);
    EXPECT_EQ(outcome.status, 0) << line << "\n"
                                 << outcome.output.substr(0, 1000)
                                 << outcome.errors.substr(0, 2000);
    return outcome.output;
  }

  std::string trimtab(const std::string& arguments) const {
    return succeed(TRIMTAB_PROGRAM " " + arguments);
  }

  /// Into @design.
  void generate(const std::string& arguments) const {
    trimtab("generate --target verilog -o @design " + arguments);
  }

  /// The design agrees with the interpreter in Icarus, and is clean under Verilator's lint.
  void expect_sound(const std::string& arguments) const {
    SCOPED_TRACE(arguments);
    generate(arguments);
    succeed("make -s -C @design test lint");
  }

  void write(const std::string& name, const std::string& text) const {
    deploy::write_folder(path(name.substr(0, name.find('/'))),
                         {{name.substr(name.find('/') + 1), text}});
  }

  data::Signals table_of(const std::string& text) {
    return data::Signals::read(sources_.add("result.csv", text), sources_);
  }

  /// The number after "name: " in a report of `verify`.
  static double figure(const std::string& report, const std::string& name) {
    const std::size_t at = report.find("  " + name + ": ");
    EXPECT_NE(at, std::string::npos) << name << " is not in\n" << report;
    return at != std::string::npos ? std::stod(report.substr(at + name.size() + 4)) : -1;
  }

  /// For Verilator's C++.
  std::string level = "-O0";

private:
  base::TemporaryFolder folder_;
  base::Sources sources_;
};

}  // namespace trimtab::verilog::testing
