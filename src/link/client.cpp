#include "link/client.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostic.hpp"

namespace trimtab::link {

void fail_link(std::string text, std::string help) {
  throw base::Error({"link", std::move(text), {}, {}, std::move(help)}, base::Fault::run);
}

void Client::listen(Nanoseconds until) {
  for (const std::uint8_t byte : transport_.receive(until)) {
    std::optional<Frame> frame = deframer_.take(byte);
    if (!frame) {
      continue;
    }
    if (frame->kind == TRIMTAB_SAMPLES && on_samples) {
      on_samples(*frame);
    } else if (frame->kind == (request_.kind | TRIMTAB_ANSWER) &&
               frame->sequence == request_.sequence && frame->payload.size() > 0) {
      const auto outcome = static_cast<std::uint8_t>(frame->payload.take(1));
      answer_ = {outcome, frame->payload};
    }
  }
}

void Client::require_patience(Nanoseconds asked_at) const {
  const Nanoseconds waited = now() - asked_at;
  // An interruption still leaves time to stop the logging in good order.
  if (!go_on_() && waited > second / 2) {
    throw base::Error({"interrupted", "the wait for the firmware was interrupted"},
                      base::Fault::run);
  }
  if (transport_.is_closed() && waited > std::min(timeout_, second)) {
    throw base::Error({"link-timeout", "the link timed out: the other end has hung up"},
                      base::Fault::run);
  }
  if (waited > timeout_) {
    throw base::Error(
        {.code = "link-timeout",
         .text = fmt::format("the link timed out: {} for {:g} s",
                             has_answered_ ? "the firmware was silent" : "no firmware answered",
                             static_cast<double>(timeout_) / 1e9),
         .help = has_answered_
                     ? ""
                     : "check the address and --baud, and that the firmware has the link"},
        base::Fault::run);
  }
}

Answer Client::ask(std::uint8_t kind, const Payload& payload) {
  request_ = {kind, static_cast<std::uint8_t>(request_.sequence + 1), payload};
  answer_.reset();

  // The pauses grow, so that a slow line is not swamped with repeats.
  constexpr Nanoseconds longest_pause = 250 * millisecond;
  Nanoseconds pause = 20 * millisecond;
  for (const Nanoseconds asked_at = now(); !answer_; pause = std::min(2 * pause, longest_pause)) {
    require_patience(asked_at);
    send(transport_, request_);
    for (const Nanoseconds until = now() + pause; !answer_ && now() < until;) {
      listen(until);
    }
  }

  has_answered_ = true;
  if (answer_->outcome == TRIMTAB_OUT_OF_TURN) {
    fail_link("the firmware has restarted");
  }
  return *answer_;
}

}  // namespace trimtab::link
