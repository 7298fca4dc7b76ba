// What `monitor` does with firmware: it streams signals to files, takes bursts, and tunes.
#pragma once

#include "cli/results.hpp"
#include "cli/session.hpp"
#include "link/firmware.hpp"

namespace trimtab::cli {

struct BurstRequest {
  /// Such as "speed > 100". With none the burst begins at once.
  std::string trigger;
  /// By default as many as fit, of which a quarter come before a trigger.
  std::optional<std::size_t> samples;
  std::optional<std::size_t> before;
  std::vector<std::string> paths;
};

class Logger {
public:
  /// `request` is the one that gave the law. `baud` is 0 for a link that has no such limit.
  Logger(Session& session, driver::Request request, const law::Law& law, link::Client& client,
         const link::Greeting& greeting, int baud);

  /// Chooses the signals by the patterns of --record. With none, the inputs and the outputs. Other
  /// signals than before go to a new file.
  void record(const std::vector<std::string>& patterns);
  /// With none, the least that the line keeps up with.
  void decimate(std::optional<std::uint16_t> decimation);
  void start_stream();

  /// The stream pauses until the burst has been written, or is cancelled.
  void arm(const BurstRequest& request);
  void cancel_burst();
  [[nodiscard]] bool is_armed() const { return burst_.has_value(); }

  /// Brings the firmware to the model's values under all settings so far, and these. A setting may
  /// also name an input that no peripheral feeds.
  void tune(const std::vector<std::string>& settings);
  /// Says which parameters are not as the model has them.
  void note_differences();

  /// Takes what comes for a short while. Throws if the link or the firmware has failed.
  void pump();

  /// The firmware's own, in seconds.
  [[nodiscard]] double time() const { return time_of(status_.step); }
  /// The same, after asking for it.
  double fresh_time();
  void print_signals();
  void print_status();

  void finish();
  [[nodiscard]] base::Error abandon(const base::Error& error);

private:
  [[nodiscard]] double time_of(std::int64_t step) const { return grid_.at(step); }
  [[nodiscard]] std::uint16_t fitting_decimation() const;
  [[nodiscard]] data::ResultHeader header(double start, double stop) const;
  [[nodiscard]] link::Burst burst_of(const BurstRequest& request) const;
  [[nodiscard]] std::vector<std::vector<double>> retune(const driver::Request& request);
  void apply(const std::vector<link::ParameterChange>& changes);
  void open_next_file();
  void check_status();
  void write_burst();
  void say(const std::string& line) const;

  Session& session_;
  driver::Request request_;
  const law::Law& law_;
  lower::TimeGrid grid_;
  link::Client& client_;
  link::Firmware firmware_;
  int baud_;

  link::Items signals_;
  std::optional<std::uint16_t> decimation_;
  bool streams_ = false;
  std::optional<Results> results_;
  int files_ = 0;
  std::optional<BurstRequest> burst_;
  link::Status status_;
  link::Nanoseconds status_at_ = 0;
};

}  // namespace trimtab::cli
