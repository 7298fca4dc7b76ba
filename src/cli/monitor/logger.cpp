#include "cli/monitor/logger.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <future>

#include "base/large_stack.hpp"
#include "cli/monitor/names.hpp"

namespace trimtab::cli {

namespace {

constexpr link::Nanoseconds between_statuses = 50 * link::millisecond;

/// "log.csv" becomes "log.2.csv".
std::string numbered(const std::string& path, int number) {
  const std::size_t dot = path.rfind('.');
  return number == 1 || dot == std::string::npos
             ? path
             : fmt::format("{}.{}{}", path.substr(0, dot), number, path.substr(dot));
}

/// The board's own faults count down from the top, as in targets/runtime/control.h.
base::Error failure_of(const law::Law& law, int fault) {
  constexpr std::array of_board{"its steps overran their period", "the processor had a fault",
                                "a device failed, or an encoder edge was lost",
                                "an output was NaN"};
  const auto from_top = static_cast<std::size_t>(UINT16_MAX - fault);
  base::Diagnostic diagnostic{"firmware", fmt::format("the board reports the fault {}", fault)};
  if (from_top < of_board.size()) {
    diagnostic.text = fmt::format("the board reports that {}", of_board[from_top]);
  } else if (fault <= std::ssize(law.faults)) {
    diagnostic = law.faults[fault - 1];
  }
  diagnostic.notes.push_back({"the firmware has stopped its controller"});
  return base::Error(std::move(diagnostic), base::Fault::run);
}

}  // namespace

Logger::Logger(Session& session, driver::Request request, const law::Law& law, link::Client& client,
               const link::Greeting& greeting, int baud)
    : session_(session),
      request_(std::move(request)),
      law_(law),
      grid_(lower::TimeGrid::make(law.start, law.period, law.start + (0x1p32 * law.period))),
      client_(client),
      firmware_(client, greeting, law),
      baud_(baud),
      status_(firmware_.status()) {}

void Logger::say(const std::string& line) const {
  session_.observer().print(line);
  std::fflush(stdout);
}

void Logger::record(const std::vector<std::string>& patterns) {
  const link::Items signals = match_items(firmware_.items(), patterns);
  if (signals == signals_) {
    return;
  }
  firmware_.choose(signals);
  signals_ = signals;
  burst_.reset();
  if (streams_) {
    open_next_file();
    start_stream();
  }
}

void Logger::decimate(std::optional<std::uint16_t> decimation) {
  decimation_ = decimation;
  if (streams_ && !burst_) {
    start_stream();
  }
}

/// As if each sample had a frame to itself, which leaves room for requests and escaped bytes.
std::uint16_t Logger::fitting_decimation() const {
  constexpr double frame_bytes = 13;
  constexpr double bits_a_byte = 10;
  const double bits = bits_a_byte * (frame_bytes + static_cast<double>(firmware_.sample_bytes()));
  return baud_ == 0 ? 1
                    : static_cast<std::uint16_t>(
                          std::clamp(std::ceil(bits / baud_ / law_.period), 1.0, 65535.0));
}

data::ResultHeader Logger::header(double start, double stop) const {
  data::ResultHeader header{law_.name, {}, start, stop};
  for (const link::Item* item : signals_) {
    header.columns.push_back({item->name, item->variable->unit, true});
  }
  return header;
}

void Logger::open_next_file() {
  std::vector<std::string> paths = session_.arguments.outputs;
  if (paths.empty()) {
    paths.push_back(default_output(law_.name));
  }
  ++files_;
  for (std::string& path : paths) {
    path = numbered(path, files_);
  }

  if (results_) {
    results_->finish();
  }
  results_.emplace(paths, header(time(), time()));
  if (files_ > 1 || session_.arguments.outputs.empty()) {
    say("recording to " + paths.front());
  }
}

void Logger::start_stream() {
  if (!std::exchange(streams_, true)) {
    open_next_file();
  }
  const std::uint16_t decimation = decimation_.value_or(fitting_decimation());
  if (!decimation_ && decimation > 1) {
    say(fmt::format("logging one step in {}, which is what {} baud carries", decimation, baud_));
  }
  firmware_.stream(decimation, [this](std::int64_t step, std::span<const double> values) {
    results_->write(time_of(step), values);
  });
}

link::Burst Logger::burst_of(const BurstRequest& request) const {
  link::Burst burst;
  if (!request.trigger.empty()) {
    burst = parse_trigger(firmware_.items(), request.trigger);
  }
  burst.count = request.samples.value_or(firmware_.longest_burst());
  burst.before = request.before.value_or(burst.trigger != nullptr ? burst.count / 4 : 0);
  return burst;
}

void Logger::arm(const BurstRequest& request) {
  check_outputs(request.paths);
  firmware_.arm(burst_of(request));
  burst_ = request;
}

void Logger::cancel_burst() {
  if (std::exchange(burst_, std::nullopt) && streams_) {
    start_stream();
  }
}

void Logger::write_burst() {
  std::vector<std::pair<double, std::vector<double>>> rows;
  firmware_.fetch([&](std::int64_t step, std::span<const double> values) {
    rows.push_back({time_of(step), {values.begin(), values.end()}});
  });

  Results results(burst_->paths, header(rows.front().first, rows.back().first));
  for (const auto& [time, values] : rows) {
    results.write(time, values);
  }
  results.finish();
  say(fmt::format("a burst of {} samples, triggered at time {:.12g}", rows.size(),
                  rows[burst_of(*burst_).before].first));
  cancel_burst();
}

/// Translating takes a while, and the samples that come meanwhile have to be read.
std::vector<std::vector<double>> Logger::retune(const driver::Request& request) {
  std::vector<std::vector<double>> values;
  base::Diagnostics diagnostics;
  auto translation = std::async(std::launch::async, [&] {
    base::on_large_stack(
        [&] { values = sim::retune(law_, request, session_.sources, diagnostics); });
  });
  while (translation.wait_for(std::chrono::seconds(0)) != std::future_status::ready) {
    client_.listen(link::now() + (5 * link::millisecond));
  }

  for (const base::Diagnostic& diagnostic : diagnostics.all()) {
    if (diagnostic.severity == base::Severity::error) {
      throw base::Error(diagnostic, base::Fault::usage);
    }
  }
  translation.get();
  return values;
}

void Logger::tune(const std::vector<std::string>& settings) {
  driver::Request request = request_;
  std::vector<link::ParameterChange> changes;
  for (const std::string& text : settings) {
    const modelica::Setting setting = setting_of(text);
    if (const link::Item* input = find_input(firmware_.items(), setting.name)) {
      changes.push_back(firmware_.change_to(*input, parse_input(*input, setting.value)));
      continue;
    }
    std::erase_if(request.source.settings,
                  [&](const auto& old) { return old.name == setting.name; });
    request.source.settings.push_back(setting);
  }

  if (changes.size() < settings.size()) {
    std::ranges::copy(firmware_.differences(retune(request)), std::back_inserter(changes));
  }
  apply(changes);
  request_ = std::move(request);
}

void Logger::apply(const std::vector<link::ParameterChange>& changes) {
  if (changes.empty()) {
    say("no parameter of the controller changes");
    return;
  }

  firmware_.change(changes);
  do {
    client_.listen(link::now() + link::millisecond);
    check_status();
  } while (status_.change_waits && !is_interrupted());

  for (const link::ParameterChange& change : changes) {
    say(fmt::format("{} goes from {:.7g} to {:.7g} at time {:.12g}", change.item->name, change.from,
                    change.to, time_of(status_.change_waits ? status_.step : status_.changed_at)));
  }
}

void Logger::note_differences() {
  for (const link::ParameterChange& change : firmware_.differences({})) {
    say(fmt::format("{} is {:.7g} in the firmware, and {:.7g} in the model", change.item->name,
                    change.from, change.to));
  }
}

void Logger::check_status() {
  status_ = firmware_.status();
  status_at_ = link::now();
  if (status_.fault != 0) {
    throw failure_of(law_, status_.fault);
  }
}

double Logger::fresh_time() {
  check_status();
  return time();
}

void Logger::pump() {
  client_.listen(status_at_ + between_statuses);
  if (link::now() < status_at_ + between_statuses) {
    return;
  }
  check_status();
  if (burst_ && status_.has_burst) {
    write_burst();
  }
}

void Logger::print_signals() {
  for (const link::Item& item : firmware_.items()) {
    constexpr std::array roles{"input", "parameter", "output", "variable"};
    const law::Variable& variable = *item.variable;
    say(fmt::format("{:<9}  {}{}", roles[static_cast<std::size_t>(variable.role)], item.name,
                    item.is_writable ? fmt::format(" = {:.7g}", firmware_.read(item)) : ""));
  }
}

void Logger::print_status() {
  const link::Tally& tally = firmware_.tally();
  say(fmt::format("time {:.12g}: {} samples, {} lost; frames: {} lost, {} damaged; {} overruns",
                  time(), tally.samples, tally.lost_samples, tally.lost_frames,
                  client_.damaged() + status_.damaged_frames, status_.overruns));
}

void Logger::finish() {
  firmware_.choose({});
  if (results_) {
    results_->finish();
    print_status();
  }
  if (status_.dropped_samples > 0 && firmware_.tally().lost_samples > 0) {
    session_.diagnostics.warning("link", "the firmware made samples faster than the link took them",
                                 {}, "choose fewer signals, or a larger --decimate");
  }
}

base::Error Logger::abandon(const base::Error& error) {
  return results_ ? results_->abandon(error) : error;
}

}  // namespace trimtab::cli
