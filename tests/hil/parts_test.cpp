#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <random>

#include "hil/emulators.hpp"
#include "hil/link_peer.hpp"
#include "hil/run.hpp"
#include "hil/scenario/script.hpp"
#include "link/frame.hpp"

namespace {

thread_local std::int64_t allocations = 0;

}  // namespace

void* operator new(std::size_t size) {
  ++allocations;
  return std::malloc(std::max<std::size_t>(size, 1));
}

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return operator new(size);
}

void operator delete(void* block) noexcept {
  std::free(block);
}

void operator delete(void* block, std::size_t /*size*/) noexcept {
  std::free(block);
}

namespace trimtab::hil {
namespace {

using ::testing::ElementsAre;

constexpr double turn = 2 * std::numbers::pi;

TEST(Encoder, SpacesItsEdgesEvenlyAcrossSteps) {
  Encoder encoder(100);
  std::vector<Ticks> times;
  std::string levels;
  for (const int step : {0, 1}) {
    encoder.move_to((step + 1) * turn / 100, step * 1000, (step + 1) * 1000);
    for (; encoder.next_edge(); levels += ' ') {
      times.push_back(*encoder.next_edge());
      const Encoder::Lines lines = encoder.take_edge();
      levels += {lines.a ? 'A' : '-', lines.b ? 'B' : '-'};
    }
  }
  EXPECT_THAT(times, ElementsAre(125, 375, 625, 875, 1125, 1375, 1625, 1875));
  EXPECT_EQ(levels, "A- AB -B -- A- AB -B -- ");
}

TEST(Encoder, LosesNoEdgeAcrossReversalsOrLateSteps) {
  constexpr Ticks least_gap = 7;
  Encoder encoder(5, 0, least_gap);
  std::mt19937 random(1);
  Encoder::Lines last = encoder.lines();
  Ticks last_time = -least_gap;
  std::int64_t decoded = 0;
  const auto decode_until = [&](Ticks end) {
    while (encoder.next_edge().value_or(end) < end) {
      EXPECT_GE(*encoder.next_edge(), last_time + least_gap);
      last_time = *encoder.next_edge();
      const Encoder::Lines lines = encoder.take_edge();
      EXPECT_NE(lines.a != last.a, lines.b != last.b);
      decoded += lines.a != last.b ? 1 : -1;
      EXPECT_EQ(lines.index, decoded % 20 == 0);
      last = lines;
    }
  };

  for (Ticks step = 0; step < 2000; ++step) {
    encoder.move_to(30 * std::sin(0.1 * static_cast<double>(step)), 50 * step, 50 * (step + 1));
    decode_until((50 * step) + static_cast<Ticks>(random() % 50));
  }
  encoder.move_to(-3.25 * turn, 100'000, 100'050);
  decode_until(INT64_MAX);
  EXPECT_EQ(decoded, -65);
}

TEST(PwmReceiver, GivesTheMeanOfEachWindowAndTheDutyOfEachPeriod) {
  PwmReceiver receiver;
  receiver.set(true, 0);
  receiver.set(false, 30);
  receiver.set(true, 100);
  EXPECT_EQ(receiver.latch(110), 40.0 / 110);
  EXPECT_EQ(receiver.duty(110), 0.3);
  receiver.set(false, 160);
  receiver.set(true, 200);
  EXPECT_EQ(receiver.latch(210), 0.6);
  EXPECT_EQ(receiver.duty(210), 0.6);
  EXPECT_EQ(receiver.duty(400), 1);
  EXPECT_EQ(receiver.latch(400), 1);
}

TEST(PwmReceiver, WithSyncIgnoresTheTimeBetweenPeriods) {
  SyncedPwmReceiver receiver(100);
  receiver.set(true, 5);
  receiver.set_sync(true, 900);
  EXPECT_EQ(receiver.take(999), std::nullopt);
  receiver.set_sync(false, 1000);
  receiver.set(false, 1025);
  EXPECT_EQ(receiver.take(1099), std::nullopt);
  receiver.set(true, 1300);
  EXPECT_EQ(receiver.take(5000), 0.25);
  EXPECT_EQ(receiver.take(6000), std::nullopt);

  receiver.set_sync(true, 7000);
  receiver.set_sync(false, 7010);
  EXPECT_EQ(receiver.take(7110), 1);
}

TEST(Converters, RoundAndSaturateAndLinesHaveHysteresis) {
  const Converter converter{8, -4, 4};
  EXPECT_EQ(converter.code_of(0.02), 129);
  EXPECT_EQ(converter.code_of(9), 255);
  EXPECT_EQ(converter.code_of(-9), 0);
  EXPECT_EQ(converter.value_of(255), 4 - (1.0 / 32));
  EXPECT_EQ(converter.volts_of(2, 5), 3.75);

  DigitalLine line(true, 1, 2);
  std::vector<bool> levels;
  for (const double value : {1.5, 2.5, 1.5, 0.5}) {
    levels.push_back(line.level_of(value));
  }
  EXPECT_THAT(levels, ElementsAre(true, false, false, true));
  EXPECT_EQ(line.value_of(false), 1);
}

TEST(Histogram, NeverFlattersAPercentile) {
  Histogram histogram;
  EXPECT_EQ(histogram.percentile(0.99), 0);
  for (link::Nanoseconds duration = 1; duration <= 100'000; ++duration) {
    histogram.add(duration);
  }
  for (const double share : {0.0001, 0.5, 0.99}) {
    EXPECT_GE(histogram.percentile(share), share * 1e5);
    EXPECT_LE(histogram.percentile(share), share * 1e5 * (1 + (1.0 / 64)));
  }
  EXPECT_EQ(histogram.percentile(1), 100'000);
  EXPECT_EQ(histogram.count_below(4096), 4095);
}

TEST(Pacer, CatchesUpOrSkipsAndNeverDrifts) {
  Pacer catching(1000, 100, Overrun::catch_up);
  EXPECT_EQ(catching.end_step(1350), 1);
  EXPECT_EQ(catching.deadline(), 1100);

  Pacer skipping(1000, 100, Overrun::skip);
  EXPECT_EQ(skipping.end_step(1350), 3);
  EXPECT_EQ(skipping.deadline(), 1400);

  Pacer thirds(0, 1000.0 / 3, Overrun::stop);
  for (int step = 0; step < 3'000'000; ++step) {
    thirds.end_step(0);
  }
  EXPECT_EQ(thirds.deadline(), 1'000'000'000);
}

TEST(Relay, LosesNoRowWhenItsReaderIsSlowAndPassesOnItsFailure) {
  constexpr std::size_t columns = 1 << 19;
  std::vector<double> times;
  const sim::Observer observer{.row = [&](double time, std::span<const double> values) {
    if (time == 40) {
      base::fail("full", "the disk is full");
    }
    times.push_back(values.back());
  }};
  const RowSink journal;
  Relay relay(observer, journal, columns);
  std::vector<double> row(columns);
  const auto write_for_ever = [&] {
    for (;; ++row.back()) {
      relay.row(row.back(), row);
    }
  };
  EXPECT_THROW(write_for_ever(), base::Error);
  ASSERT_EQ(times.size(), 40);
  EXPECT_EQ(times.back(), 39);
}

/// Writes all that a controller would say in a run, so that no second thread is needed.
void speak(link::Transport& client, bool registers, int steps) {
  using link::Payload;
  if (!registers) {
    link::send(client, {TRIMTAB_JOIN, 0, Payload().add(1, 1).add(2, 1).add(0, 4).add(0x0101, 2)});
  }
  for (int step = 1; step <= steps; ++step) {
    const auto low = static_cast<std::uint8_t>(step);
    registers ? client.send(std::array<std::uint8_t, 5>{'a', '?', 'A', 0, low})
              : link::send(client, {TRIMTAB_EXCHANGE, low, Payload().add(low, 2)});
  }
  client.flush();
}

TEST(Run, AStepAllocatesNothing) {
  base::Sources sources;
  base::Diagnostics diagnostics;
  RigRequest wanted;
  wanted.request.source.loaded = {sources.add("M.mo", R"(model M
      parameter Real k = 1;
      input Real u;
      output Real y(start = 0, fixed = true);
      discrete Real held(start = 0, fixed = true);
    equation
      der(y) = held - k * sin(y);
      when sample(0, 0.002) then held = u; end when;
      when y > 1 then reinit(y, 0); end when;
    end M;)")};
  wanted.request.timing = {.experiment = {.stop = 0.2}, .step = 0.001};
  const Rig rig = build_rig(wanted, sources, diagnostics).value();
  const Scenario scenario =
      parse_scenario(sources.add("s",
                                 "trimtab scenario 1\nat 0.1 set k = 2\nfault y noisy 1\n"
                                 "fault u delayed 0.003\nexpect rms y < 9\nexpect y > 9\n"),
                     sources, diagnostics)
          .value();

  for (const Clock clock : {Clock::lockstep, Clock::realtime}) {
    for (const bool registers : {false, true}) {
      link::Address address{.kind = link::Address::Kind::tcp};
      link::Transport server(address, link::Transport::Role::server);
      address.port = server.port();
      link::Transport client(address, link::Transport::Role::client);
      speak(client, registers, 201);

      LinkPeer peer(server, (registers ? make_registers : make_frames)(rig, server),
                    60 * link::second, [] { return true; });
      Script script(scenario, rig, 1, Writer::controller, diagnostics);
      std::vector<std::int64_t> counts;
      counts.reserve(10'000);
      int rows = 0;
      hil::Setup setup{
          .clock = clock, .speed = 10, .priority = 0, .peer = &peer, .script = &script};
      setup.observer.row = setup.journal = [&](double, auto) { ++rows; };
      setup.observer.go_on = [&](double) { return counts.emplace_back(allocations) > 0; };

      Measures measures;
      run(rig, setup, measures);
      EXPECT_EQ(rows, 2 * 201);
      EXPECT_GT(measures.counts.events, 100);
      EXPECT_EQ(counts.back(), counts.front());
    }
  }
}

}  // namespace
}  // namespace trimtab::hil
