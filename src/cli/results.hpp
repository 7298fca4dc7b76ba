// What the commands that run a model share: their output files, and an orderly interruption.
#pragma once

#include <variant>

#include "data/output_file.hpp"
#include "sim/simulate.hpp"

namespace trimtab::cli {

/// The first signal ends the run in good order. A second one ends the process.
void catch_interrupts();
bool is_interrupted();

/// MODEL.csv: the last part of the name, in characters that any file system takes.
std::string default_output(const std::string& model);

/// Throws a usage fault for a format that there is no writer of, or a path that comes twice.
void check_outputs(const std::vector<std::string>& paths);

/// Opens its files at once, which finds a wrong path before the run instead of after it.
class Results {
public:
  /// With no paths it writes MODEL.csv, and says so.
  Results(const std::vector<std::string>& paths, const data::ResultHeader& header);

  void write(double time, std::span<const double> values);
  void finish();

  /// Keeps the rows so far. Returns the error with notes that say where.
  [[nodiscard]] base::Error abandon(const base::Error& error);

private:
  std::string default_path_;
  std::vector<std::unique_ptr<data::ResultWriter>> writers_;
};

/// The file of --stats. With no path it does nothing.
class StatisticsFile {
public:
  struct Extra {
    /// Such as "/wake_us/p99".
    std::string pointer;
    std::variant<std::int64_t, double> value;
  };

  explicit StatisticsFile(const std::string& path);

  void write(const driver::CompiledModel& model, const sim::Statistics& statistics,
             double run_seconds, const std::vector<Extra>& extras = {});

private:
  std::optional<data::OutputFile> file_;
};

}  // namespace trimtab::cli
