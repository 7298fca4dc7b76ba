// A controller at the other end of a transport.
#pragma once

#include <functional>

#include "hil/protocol.hpp"

namespace trimtab::hil {

class LinkPeer final : public Peer {
public:
  /// The run fails once no message has come for `timeout`, or once `go_on` returns false.
  LinkPeer(link::Transport& transport, std::unique_ptr<Protocol> protocol,
           link::Nanoseconds timeout, std::function<bool()> go_on);

  void await_start(const Instant& first, std::span<const double> outputs,
                   std::span<double> inputs) override;
  void exchange(const Instant& instant, std::span<const double> outputs,
                std::span<double> inputs) override;
  [[nodiscard]] std::vector<std::string> warnings() const override { return protocol_->warnings(); }

private:
  Protocol::Progress serve(const Window& window, link::Nanoseconds until);
  void wait_for_inputs(const Window& window);
  void serve_until(const Window& window, link::Nanoseconds until);
  void linger(const Window& window);
  void require_alive(const Window& window);

  link::Transport& transport_;
  std::unique_ptr<Protocol> protocol_;
  link::Nanoseconds timeout_;
  std::function<bool()> go_on_;

  /// What has come, and belongs to a later instant.
  link::Bytes unread_;
  std::optional<link::Nanoseconds> heard_at_;
  std::optional<link::Nanoseconds> closed_at_;
  bool has_spoken_ = false;
};

}  // namespace trimtab::hil
