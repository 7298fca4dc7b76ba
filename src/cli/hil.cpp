// trimtab hil
#include <fmt/core.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/hil_options.hpp"
#include "cli/results.hpp"
#include "cli/session.hpp"
#include "hil/board/virtual_board.hpp"
#include "hil/link_peer.hpp"
#include "hil/replay.hpp"
#include "hil/scenario/junit.hpp"
#include "hil/scenario/script.hpp"

namespace trimtab::cli {

namespace {

void print_ports(const hil::Rig& rig) {
  fmt::print("hash 0x{:08X}\n", hil::hash_of(rig));
  const auto print = [](const char* kind, char first, const std::vector<hil::Signal>& signals) {
    constexpr std::size_t letters = 26;
    for (std::size_t index = 0; index < signals.size(); ++index) {
      fmt::print("{:<6} {:>2} {} {:>3} bits  {}\n", kind, index,
                 index < letters ? static_cast<char>(first + index) : ' ',
                 signals[index].fraction_bits.value_or(0), signals[index].name);
    }
  };
  print("input", 'A', rig.inputs);
  print("output", 'a', rig.outputs);
}

void warn_of_whole_registers(const hil::Rig& rig, base::Diagnostics& diagnostics) {
  for (const auto* signals : {&rig.inputs, &rig.outputs}) {
    for (const hil::Signal& signal : *signals) {
      if (signal.type == dae::Type::real && !signal.fraction_bits) {
        diagnostics.warning(
            "link", fmt::format("the register of {} holds whole numbers", signal.name), signal.span,
            fmt::format("scale it with annotation(fixedpoint(bits = N)), or --bits {}=N",
                        signal.name));
      }
    }
  }
}

data::ResultHeader journal_header(const hil::Rig& rig) {
  const driver::CompiledModel& model = *rig.model;
  data::ResultHeader header{model.sorted.model.name, {}, model.timing.start, model.timing.stop};
  for (const hil::Signal& input : rig.inputs) {
    header.columns.push_back({input.name, "", true});
  }
  return header;
}

std::vector<StatisticsFile::Extra> timing_figures(const hil::Measures& measures) {
  std::vector<StatisticsFile::Extra> figures{{"/overruns", measures.overruns}};
  for (const auto& [name, histogram] :
       {std::pair("wake_us", &measures.wake), {"step_us", &measures.step}}) {
    for (const auto& [part, share] : {std::pair("p50", 0.5), {"p99", 0.99}, {"max", 1.0}}) {
      figures.push_back({fmt::format("/{}/{}", name, part),
                         static_cast<double>(histogram->percentile(share)) / 1e3});
    }
  }
  return figures;
}

class HilRun {
public:
  HilRun(Session& session, const HilArguments& own) : session_(session), own_(own) {}

  int run() {
    check_hil_options(own_, session_.arguments);
    const bool is_built = read_scenario() && build();
    session_.show_new();
    if (!is_built) {
      return static_cast<int>(base::Fault::model);
    }
    if (own_.list_ports) {
      print_ports(*rig_);
      return 0;
    }

    open_files();
    open_peer();
    session_.show_new();
    const std::optional<base::Error> failure = run_and_keep_rows();
    const bool passed = report(failure);
    if (failure) {
      throw base::Error(*failure);
    }
    return passed ? 0 : static_cast<int>(base::Fault::run);
  }

private:
  bool read_scenario() {
    if (own_.scenario.empty()) {
      return true;
    }
    scenario_ = hil::parse_scenario(session_.sources.load(own_.scenario), session_.sources,
                                    session_.diagnostics);
    return scenario_.has_value();
  }

  bool build() {
    hil::RigRequest wanted{session_.request(), own_.has_controller() || own_.list_ports};
    if (scenario_) {
      wanted.scripted = true;
      wanted.request.observe = scenario_->observed();
    }
    if (!own_.replay.empty()) {
      read_recording(wanted.request.timing);
    }
    if (own_.has_board() && !wire_board(wanted)) {
      return false;
    }
    rig_ = hil::build_rig(std::move(wanted), session_.sources, session_.diagnostics);
    if (!rig_) {
      return false;
    }

    if (!own_.has_controller() && !own_.list_ports && !scenario_) {
      const driver::CompiledModel& model = *rig_->model;
      driver::warn_of_gaps(model.sorted.model, model.inputs, model.timing, session_.diagnostics);
    }
    apply_bits(own_, *rig_);
    setup_ = setup_of(own_, *rig_);
    if (scenario_) {
      const hil::Writer live =
          own_.has_controller() ? hil::Writer::controller : hil::Writer::nobody;
      setup_.script =
          &script_.emplace(*scenario_, *rig_, setup_.period,
                           recording_ ? hil::Writer::recording : live, session_.diagnostics);
    }
    return !session_.diagnostics.has_errors();
  }

  bool wire_board(hil::RigRequest& wanted) {
    board_ = deploy::require_board(own_.target, session_.sources);
    wires_ = hil::find_wires(*board_, own_.wiring, wanted.request, session_.sources,
                             session_.diagnostics);
    wanted.rewire = [this](dae::Model& model, hil::Ports& ports) {
      hil::attach_wires(wires_, model, ports);
    };
    return !wires_.empty();
  }

  /// A replay ends where its recording does.
  void read_recording(driver::TimingRequest& timing) {
    recording_file_ = session_.sources.load(own_.replay);
    recording_ = data::Signals::read(recording_file_, session_.sources);
    if (!recording_->times().empty()) {
      timing.experiment.start = timing.experiment.start.value_or(recording_->times().front());
      timing.experiment.stop = timing.experiment.stop.value_or(recording_->times().back());
    }
  }

  void open_files() {
    statistics_.emplace(session_.arguments.statistics);
    results_.emplace(session_.arguments.outputs, sim::header_of(*rig_->model));
    if (!own_.journal.empty()) {
      journal_.emplace(std::vector{own_.journal}, journal_header(*rig_));
    }
    if (!own_.junit.empty()) {
      junit_.emplace(own_.junit);
    }
  }

  void open_peer() {
    if (recording_) {
      peer_ = std::make_unique<hil::ReplayPeer>(*rig_, std::move(*recording_), recording_file_);
    } else if (board_) {
      peer_ = hil::make_virtual_board(*board_, own_.firmware, wires_, *rig_,
                                      rig_->grid().step() * static_cast<double>(setup_.period));
    } else if (own_.has_link()) {
      open_link();
    }
    setup_.peer = peer_.get();
  }

  void open_link() {
    if (own_.registers && rig_->inputs.empty() && setup_.clock == hil::Clock::lockstep) {
      fail_usage(
          "in lockstep it is the writing of inputs that takes a step, and the plant has none",
          "declare an input, name a --controller to cut out, or choose --clock realtime");
    }
    if (own_.registers) {
      warn_of_whole_registers(*rig_, session_.diagnostics);
    }

    link::Address address = own_.address();
    address.host = own_.listen.empty() ? address.host : own_.listen;
    link::Transport& transport = transport_.emplace(address, link::Transport::Role::server);
    if (address.kind != link::Address::Kind::serial && address.port == 0) {
      fmt::print(stderr, "note: listening on port {}\n", transport.port());
    }
    peer_ = std::make_unique<hil::LinkPeer>(
        transport, (own_.registers ? hil::make_registers : hil::make_frames)(*rig_, transport),
        own_.patience(), [] { return !is_interrupted(); });
  }

  /// Standard output may be carrying the result.
  [[nodiscard]] std::FILE* console() const {
    return own_.journal == "-" || std::ranges::count(session_.arguments.outputs, "-") > 0 ? stderr
                                                                                          : stdout;
  }

  void connect_sinks() {
    setup_.observer = session_.observer();
    setup_.observer.row = [&](double time, auto values) { results_->write(time, values); };
    setup_.observer.go_on = [](double) { return !is_interrupted(); };
    if (journal_) {
      setup_.journal = [&](double time, auto values) { journal_->write(time, values); };
    }
    setup_.ready = [&](const std::vector<std::string>& notes) {
      for (const std::string& note : notes) {
        fmt::print(stderr, "note: {}\n", note);
      }
      // Whoever starts the controller waits for this line, wherever the result goes.
      std::FILE* stream = own_.has_link() ? stdout : console();
      std::fputs("ready\n", stream);
      std::fflush(stream);
    };
  }

  std::optional<base::Error> run_and_keep_rows() {
    connect_sinks();
    catch_interrupts();
    try {
      hil::run(*rig_, setup_, measures_);
    } catch (const base::Error& error) {
      const base::Error kept = results_->abandon(error);
      return journal_ ? journal_->abandon(kept) : kept;
    }

    results_->finish();
    if (journal_) {
      journal_->finish();
    }
    return std::nullopt;
  }

  /// Returns whether every criterion has passed.
  bool report(const std::optional<base::Error>& failure) {
    const driver::CompiledModel& model = *rig_->model;
    statistics_->write(model, measures_.counts, measures_.seconds, timing_figures(measures_));
    report_timing();
    for (const std::string& warning : peer_ ? peer_->warnings() : std::vector<std::string>{}) {
      session_.diagnostics.warning("link", warning, {});
    }

    const hil::Report outcome{scenario_ ? scenario_->title : model.sorted.model.name,
                              model.sorted.model.name, measures_.seconds,
                              failure ? std::optional(failure->diagnostic()) : std::nullopt,
                              script_ ? script_->verdicts() : std::vector<hil::Verdict>{}};
    if (junit_) {
      junit_->write(hil::print_junit(outcome, session_.sources));
      junit_->commit();
    }
    return report_verdicts(outcome);
  }

  void report_timing() {
    if (measures_.wake.count() > 0) {
      fmt::print(stderr, "{} steps, {} overruns\n{}", measures_.counts.steps, measures_.overruns,
                 print(measures_.wake, measures_.step));
    }
  }

  bool report_verdicts(const hil::Report& outcome) {
    std::size_t passed = 0;
    for (const hil::Verdict& verdict : outcome.verdicts) {
      if (verdict.outcome == hil::Verdict::Outcome::passed) {
        ++passed;
      } else if (verdict.outcome == hil::Verdict::Outcome::failed || !outcome.failure) {
        session_.diagnostics.error("criterion", verdict.reason, verdict.span);
      }
    }
    session_.show_new();
    if (!outcome.verdicts.empty()) {
      fmt::print(console(), "{} of {} criteria passed\n", passed, outcome.verdicts.size());
    }
    return passed == outcome.verdicts.size();
  }

  Session& session_;
  const HilArguments& own_;
  std::optional<hil::Scenario> scenario_;
  base::FileId recording_file_ = 0;
  std::optional<data::Signals> recording_;
  std::optional<deploy::Board> board_;
  std::vector<hil::Wire> wires_;
  std::optional<hil::Rig> rig_;
  std::optional<hil::Script> script_;
  hil::Setup setup_;
  hil::Measures measures_;

  std::optional<StatisticsFile> statistics_;
  std::optional<Results> results_;
  std::optional<Results> journal_;
  std::optional<data::OutputFile> junit_;
  std::optional<link::Transport> transport_;
  std::unique_ptr<hil::Peer> peer_;
};

}  // namespace

Action declare_hil(Options& options, Arguments& arguments) {
  add_model_options(options, arguments);
  add_run_options(options, arguments);
  add_result_options(options, arguments);
  const auto own = std::make_shared<HilArguments>();
  add_hil_options(options, *own);
  return [own](Session& session) { return HilRun(session, *own).run(); };
}

}  // namespace trimtab::cli
