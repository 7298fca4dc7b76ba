// Asks firmware one thing at a time, and asks again until it answers.
#pragma once

#include <functional>

#include "link/frame.hpp"

namespace trimtab::link {

struct Answer {
  std::uint8_t outcome = TRIMTAB_DONE;
  Payload payload;
};

class Client {
public:
  /// A request fails once it has gone unanswered for `timeout`, or once `go_on` returns false.
  Client(Transport& transport, Nanoseconds timeout, std::function<bool()> go_on)
      : transport_(transport), timeout_(timeout), go_on_(std::move(go_on)) {}

  /// Throws `base::Error` (`Fault::run`) if no answer comes, or the firmware has restarted.
  Answer ask(std::uint8_t kind, const Payload& payload = {});

  /// Waits for some bytes, at most until a time.
  void listen(Nanoseconds until);

  /// Gets each frame of samples, during `ask` and `listen`.
  std::function<void(Frame&)> on_samples;

  [[nodiscard]] std::int64_t damaged() const { return deframer_.damaged(); }

private:
  void require_patience(Nanoseconds asked_at) const;

  Transport& transport_;
  Nanoseconds timeout_;
  std::function<bool()> go_on_;
  Deframer deframer_;
  Frame request_;
  std::optional<Answer> answer_;
  bool has_answered_ = false;
};

[[noreturn]] void fail_link(std::string text, std::string help = {});

}  // namespace trimtab::link
