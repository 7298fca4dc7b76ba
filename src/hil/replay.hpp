// A controller that writes the inputs of a recorded run again.
#pragma once

#include "data/signals.hpp"
#include "hil/peer.hpp"
#include "hil/rig.hpp"

namespace trimtab::hil {

class ReplayPeer final : public Peer {
public:
  /// Throws unless the recording has a column for each input and a row for each step.
  ReplayPeer(const Rig& rig, data::Signals recording, base::FileId file);

  void exchange(const Instant& instant, std::span<const double> outputs,
                std::span<double> inputs) override;

private:
  data::Signals recording_;
  std::vector<std::size_t> columns_;
};

}  // namespace trimtab::hil
