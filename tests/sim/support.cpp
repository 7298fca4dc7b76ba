#include "sim/support.hpp"

#include <fstream>
#include <sstream>

#include "base/large_stack.hpp"
#include "sim/simulate.hpp"

namespace trimtab::testing {

const char* const circuit_parts = R"(
  connector Pin Real v(unit = "V"); flow Real i; end Pin;
  partial model TwoPin Pin p, n; Real v, i; equation v = p.v - n.v; 0 = p.i + n.i; i = p.i; end TwoPin;
  model Ground Pin p; equation p.v = 0; end Ground;
  model Resistor extends TwoPin; parameter Real R = 1; equation v = R * i; end Resistor;
  model Capacitor extends TwoPin; parameter Real C = 1; equation i = C * der(v); end Capacitor;
  model Inductor extends TwoPin; parameter Real L = 1; equation v = L * der(i); end Inductor;
  model Source extends TwoPin; parameter Real V = 1, A = 0; equation v = V + A * sin(time); end Source;
  model Diode extends TwoPin; Boolean off(start = true); Real s;
  equation off = s < 0; v = if off then s else 0; i = if off then 0 else s; end Diode;
)";

namespace {

/// Thrown in place of an error, whose spans mean nothing once the sources are gone.
struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

driver::Request request_for(const std::string& text, const Options& options,
                            base::Sources& sources) {
  const bool whole = text.find("\nend ") != std::string::npos;
  driver::Request request;
  request.source.loaded = {sources.add("m.mo", whole ? text : "model M " + text + "\nend M;")};
  for (const auto& [name, value] : options.set) {
    request.source.settings.push_back({name, value});
  }
  request.timing = {{options.start, options.stop, options.interval, options.tolerance},
                    options.step,
                    options.solver};
  if (!options.input.empty()) {
    request.input_file = sources.add("in.csv", options.input);
  }
  request.record = options.record;
  request.expand_arrays = options.expand_arrays;
  request.controller = options.controller;
  request.numeric = options.f32 ? law::Numeric::f32 : law::Numeric::f64;
  return request;
}

void run(const driver::CompiledModel& model, const base::Sources& sources, Result& result) {
  for (const data::Column& column : sim::header_of(model).columns) {
    result.names.push_back(column.name);
  }
  const auto row = [&](double time, std::span<const double> values) {
    result.times.push_back(time);
    for (std::size_t column = 0; column < values.size(); ++column) {
      result.columns[result.names[column]].push_back(values[column]);
    }
  };
  const sim::Statistics statistics = sim::simulate(
      model,
      {row, [&](const std::string& line) { result.printed.push_back(line); },
       [&](const auto& warning) { result.warnings.push_back(base::render(warning, sources)); }});
  result.states = statistics.states;
  result.events = statistics.events;
}

Result simulate_on(driver::EngineKind engine, const std::string& text, const Options& options) {
  base::Sources sources;
  base::Diagnostics diagnostics;
  Result result;
  driver::Request request = request_for(text, options, sources);
  request.engine = engine;
  request.dump = {"sorted"};
  request.on_dump = [&](const std::string& dump) { result.sorted = dump; };
  try {
    base::on_large_stack([&] {
      const auto model = driver::compile(request, sources, diagnostics);
      if (!model) {
        throw base::Error(diagnostics.all().back());
      }
      run(*model, sources, result);
    });
  } catch (const base::Error& error) {
    throw Failure(std::to_string(static_cast<int>(error.fault())) + " " +
                  base::render(error.diagnostic(), sources));
  }
  return result;
}

}  // namespace

double Result::at(const std::string& name, double time) const {
  for (std::size_t row = times.size(); row-- > 0;) {
    if (std::abs(times[row] - time) < 1e-12 * (1 + std::abs(time))) {
      return columns.at(name)[row];
    }
  }
  throw Failure("there is no row at " + std::to_string(time));
}

std::vector<double> Result::changes(const std::string& name) const {
  std::vector<double> found;
  const std::vector<double>& column = columns.at(name);
  for (std::size_t row = 1; row < times.size(); ++row) {
    if (column[row] != column[row - 1]) {
      found.push_back(times[row]);
    }
  }
  return found;
}

Result simulate(const std::string& text, const Options& options) {
  Result compiled = simulate_on(driver::EngineKind::jit, text, options);
  if (!options.jit_only) {
    const Result interpreted = simulate_on(driver::EngineKind::interpreter, text, options);
    EXPECT_TRUE(compiled.times == interpreted.times && compiled.columns == interpreted.columns)
        << "the engines disagree";
  }
  return compiled;
}

std::string failure(const std::string& text, const Options& options) {
  try {
    simulate_on(driver::EngineKind::jit, text, options);
  } catch (const Failure& error) {
    return error.what();
  }
  return "the run did not fail";
}

std::string read_file(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

}  // namespace trimtab::testing
