// The framed protocol, from the plant's side.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "hil/protocol.hpp"
#include "link/frame.hpp"

namespace trimtab::hil {

namespace {

using link::Frame;
using link::Payload;

class Frames final : public Protocol {
public:
  Frames(const Rig& rig, link::Transport& transport)
      : rig_(rig),
        transport_(transport),
        scaler_(rig),
        hash_(hash_of(rig)),
        taken_(rig.inputs.size()) {}

  void open(const Window& window) override {
    if (std::exchange(waiting_, false)) {
      answer_ = {TRIMTAB_EXCHANGE | TRIMTAB_ANSWER, sequence_};
      add_outputs(answer_.payload.add(TRIMTAB_DONE, 1), window);
      link::send(transport_, answer_);
    }
  }

  Progress take(std::uint8_t byte, const Window& window) override {
    std::optional<Frame> frame = deframer_.take(byte);
    if (!frame || frame->kind >= TRIMTAB_SAMPLES) {
      return Progress::none;
    }
    if (frame->kind == TRIMTAB_JOIN) {
      return join(*frame, window);
    }
    if (frame->kind != TRIMTAB_EXCHANGE) {
      return refuse(*frame, TRIMTAB_MALFORMED,
                    "it sent a kind of frame that a plant does not take");
    }
    if (size_ == 0) {
      return refuse(*frame, TRIMTAB_OUT_OF_TURN, "it sent inputs without having joined");
    }
    return exchange(*frame, window);
  }

  /// A controller that is not waiting finds this as the answer to its next request.
  void end_run() override {
    Frame last{TRIMTAB_EXCHANGE | TRIMTAB_ANSWER,
               static_cast<std::uint8_t>(waiting_ ? sequence_ : sequence_ + 1)};
    last.payload.add(TRIMTAB_FINISHED, 1);
    link::send(transport_, last);
  }

  [[nodiscard]] std::string hindrance() const override {
    if (refusal_ == nullptr && size_ == 0 && deframer_.damaged() > 0) {
      return "it sent bytes, but no sound frame";
    }
    return refusal_ != nullptr ? refusal_ : "";
  }

  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> warnings = scaler_.warnings();
    if (deframer_.damaged() + lost_ + refused_ > 0) {
      warnings.push_back(fmt::format("frames on the link: {} damaged, {} lost, {} refused",
                                     deframer_.damaged(), lost_, refused_));
    }
    return warnings;
  }

private:
  Progress refuse(const Frame& request, std::uint8_t outcome, const char* reason) {
    Frame answer{static_cast<std::uint8_t>(request.kind | TRIMTAB_ANSWER), request.sequence};
    answer.payload.add(outcome, 1);
    link::send(transport_, answer);
    refusal_ = reason;
    ++refused_;
    return Progress::none;
  }

  Progress join(Frame& request, const Window& window) {
    constexpr std::size_t request_size = 8;
    constexpr std::size_t answer_head = 9;
    Payload& payload = request.payload;
    const bool is_whole = payload.size() == request_size;
    if (payload.take(1) != TRIMTAB_FRAME_VERSION) {
      return refuse(request, TRIMTAB_OTHER_VERSION, "it speaks another version of the protocol");
    }
    const std::size_t size = payload.take(1);
    if (!is_whole || (size != 2 && size != 4 && size != 8)) {
      return refuse(request, TRIMTAB_MALFORMED, "its request to join was malformed");
    }
    if (const std::uint64_t hash = payload.take(4); hash != 0 && hash != hash_) {
      return refuse(request, TRIMTAB_OTHER_MODEL, "it expects a plant with another hash");
    }
    if (payload.take(1) != rig_.inputs.size() || payload.take(1) != rig_.outputs.size()) {
      return refuse(request, TRIMTAB_OTHER_MODEL, "it expects another number of inputs or outputs");
    }
    if (answer_head + (size * rig_.outputs.size()) > Payload::capacity ||
        size * rig_.inputs.size() > Payload::capacity) {
      return refuse(request, TRIMTAB_NO_ROOM,
                    "the signals do not fit a frame in the size it asks for");
    }

    size_ = size;
    sequence_ = request.sequence;
    waiting_ = false;
    refusal_ = nullptr;
    answer_ = {TRIMTAB_JOIN | TRIMTAB_ANSWER, sequence_};
    add_outputs(answer_.payload.add(TRIMTAB_DONE, 1).add(hash_, 4), window);
    link::send(transport_, answer_);
    return Progress::message;
  }

  /// A request that comes again is answered again, but takes no second step.
  Progress exchange(Frame& request, const Window& window) {
    const auto ahead = static_cast<std::int8_t>(request.sequence - sequence_);
    if (ahead == 0 && !waiting_) {
      link::send(transport_, answer_);
    }
    if (ahead <= 0) {
      return ahead == 0 ? Progress::message : Progress::none;
    }
    if (!read_inputs(request.payload)) {
      return refuse(request, TRIMTAB_MALFORMED, "it did not send one finite value for each input");
    }

    std::ranges::copy(taken_, window.inputs.begin());
    lost_ += ahead - 1;
    sequence_ = request.sequence;
    waiting_ = true;
    refusal_ = nullptr;
    return Progress::complete;
  }

  bool read_inputs(Payload& payload) {
    if (payload.size() != size_ * taken_.size()) {
      return false;
    }
    for (std::size_t input = 0; input < taken_.size(); ++input) {
      const std::uint64_t bits = payload.take(size_);
      if (size_ == 2) {
        taken_[input] = scaler_.input_of(input, static_cast<std::int16_t>(bits));
      } else {
        taken_[input] = size_ == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                                   : std::bit_cast<double>(bits);
      }
    }
    return std::ranges::all_of(taken_, [](double value) { return std::isfinite(value); });
  }

  void add_outputs(Payload& payload, const Window& window) {
    payload.add(window.instant.step, 4);
    for (std::size_t output = 0; output < window.outputs.size(); ++output) {
      const double value = window.outputs[output];
      if (size_ == 2) {
        payload.add(scaler_.word_of(output, value), size_);
      } else {
        payload.add(size_ == 4 ? std::bit_cast<std::uint32_t>(static_cast<float>(value))
                               : std::bit_cast<std::uint64_t>(value),
                    size_);
      }
    }
  }

  const Rig& rig_;
  link::Transport& transport_;
  Scaler scaler_;
  std::uint32_t hash_;
  link::Deframer deframer_;
  std::vector<double> taken_;

  /// The bytes of each value, or 0 until a controller has joined.
  std::size_t size_ = 0;
  /// Of the last request, which is answered at the next instant.
  std::uint8_t sequence_ = 0;
  bool waiting_ = false;
  Frame answer_;

  const char* refusal_ = nullptr;
  std::int64_t lost_ = 0;
  std::int64_t refused_ = 0;
};

}  // namespace

std::unique_ptr<Protocol> make_frames(const Rig& rig, link::Transport& transport) {
  return std::make_unique<Frames>(rig, transport);
}

}  // namespace trimtab::hil
