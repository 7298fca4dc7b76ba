#include "hil/link_peer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sim/failure.hpp"

namespace trimtab::hil {

using link::Nanoseconds;
using Progress = Protocol::Progress;

namespace {

/// So that an interruption or a time-out is seen.
constexpr Nanoseconds longest_wait = 50 * link::millisecond;

/// How long a controller has to connect again, or to read the last outputs.
constexpr Nanoseconds grace = link::second;

}  // namespace

LinkPeer::LinkPeer(link::Transport& transport, std::unique_ptr<Protocol> protocol,
                   Nanoseconds timeout, std::function<bool()> go_on)
    : transport_(transport),
      protocol_(std::move(protocol)),
      timeout_(timeout),
      go_on_(std::move(go_on)) {}

/// Takes a bounded number of bytes, and none past the one that completes the inputs.
Progress LinkPeer::serve(const Window& window, Nanoseconds until) {
  if (unread_.empty()) {
    unread_ = transport_.receive(std::min(until, link::now() + longest_wait));
  }

  constexpr int most_bytes = 1024;
  Progress reached = Progress::none;
  for (int taken = 0; taken < most_bytes && !unread_.empty() && reached != Progress::complete;
       ++taken) {
    reached = std::max(reached, protocol_->take(unread_.front(), window));
    unread_ = unread_.subspan(1);
  }

  if (transport_.is_closed()) {
    protocol_->hang_up();
  } else if (unread_.empty() && transport_.has_datagrams()) {
    protocol_->end_datagram();
  }
  if (reached != Progress::none) {
    heard_at_ = link::now();
    has_spoken_ = true;
  }
  return reached;
}

void LinkPeer::require_alive(const Window& window) {
  const auto fail = [&](base::Diagnostic diagnostic) {
    throw base::Error(sim::at_time(std::move(diagnostic), window.instant.time), base::Fault::run);
  };
  if (!go_on_()) {
    fail({"interrupted", "the run was interrupted"});
  }

  const Nanoseconds now = link::now();
  heard_at_ = heard_at_.value_or(now);
  closed_at_ = has_spoken_ && transport_.is_closed() ? std::optional(closed_at_.value_or(now))
                                                     : std::nullopt;
  if (closed_at_ && now - *closed_at_ > std::min(timeout_, grace)) {
    fail({"link-timeout", "the link timed out: the controller hung up, and did not come back"});
  }
  if (now - *heard_at_ <= timeout_) {
    return;
  }

  base::Diagnostic diagnostic{
      .code = "link-timeout",
      .text = fmt::format("the link timed out: {} for {:g} s",
                          has_spoken_ ? "the controller was silent" : "no controller spoke",
                          static_cast<double>(timeout_) / 1e9),
      .help = has_spoken_ ? "--timeout sets how long to wait"
                          : "check --protocol and the address; --timeout sets how long to wait"};
  if (const std::string hindrance = protocol_->hindrance(); !hindrance.empty()) {
    diagnostic.notes.push_back({hindrance});
  }
  fail(std::move(diagnostic));
}

void LinkPeer::await_start(const Instant& first, std::span<const double> outputs,
                           std::span<double> inputs) {
  const Window window{first, outputs, inputs};
  while (serve(window, INT64_MAX) == Progress::none) {
    require_alive(window);
  }
}

void LinkPeer::exchange(const Instant& instant, std::span<const double> outputs,
                        std::span<double> inputs) {
  const Window window{instant, outputs, inputs};
  // In real time, the first instant has been open since `await_start`.
  if (instant.step > 0) {
    protocol_->open(window);
  }

  if (instant.until) {
    serve_until(window, *instant.until);
  } else if (instant.last) {
    linger(window);
  } else {
    wait_for_inputs(window);
  }

  if (instant.last) {
    protocol_->end_run();
  }
  if (instant.last || unread_.empty()) {
    transport_.flush();
  }
}

void LinkPeer::wait_for_inputs(const Window& window) {
  while (serve(window, INT64_MAX) != Progress::complete) {
    require_alive(window);
  }
}

/// A step that is late still takes what has come.
void LinkPeer::serve_until(const Window& window, Nanoseconds until) {
  do {
    serve(window, until);
    require_alive(window);
  } while (link::now() < until);
}

/// No step follows the last instant, so the controller owes it nothing. It may still read the
/// outputs, and give inputs for the last row.
void LinkPeer::linger(const Window& window) {
  const Nanoseconds until = link::now() + std::min(timeout_, grace);
  while (link::now() < until && go_on_() && !transport_.is_closed()) {
    if (serve(window, until) == Progress::complete) {
      return;
    }
  }
}

}  // namespace trimtab::hil
