// The 16-bit register protocol.
#include <fmt/core.h>

#include <algorithm>

#include "hil/protocol.hpp"

namespace trimtab::hil {

namespace {

constexpr std::size_t most_inputs = 'a' - 'A';
constexpr std::size_t most_outputs = 256 - 'a';

class Registers final : public Protocol {
public:
  Registers(const Rig& rig, link::Transport& transport)
      : rig_(rig), transport_(transport), scaler_(rig), written_(rig.inputs.size(), false) {}

  void open(const Window& /*window*/) override {
    std::fill(written_.begin(), written_.end(), false);
  }

  Progress take(std::uint8_t byte, const Window& window) override {
    if (missing_ > 0) {
      word_ = static_cast<std::uint16_t>((word_ << 8) | byte);
      return --missing_ > 0 ? Progress::none : write(window);
    }
    if (byte >= 'a' && byte < 'a' + rig_.outputs.size()) {
      return read(byte - 'a', window);
    }
    if (byte >= 'A' && byte < 'A' + rig_.inputs.size()) {
      input_ = byte - 'A';
      missing_ = 2;
    } else {
      ++ignored_;
    }
    return Progress::none;
  }

  void end_datagram() override { hang_up(); }

  void hang_up() override {
    ignored_ += missing_ > 0 ? 3 - missing_ : 0;
    missing_ = 0;
  }

  [[nodiscard]] std::string hindrance() const override {
    const auto unwritten = std::ranges::find(written_, false) - written_.begin();
    if (std::ranges::count(written_, true) == 0 || unwritten == std::ssize(written_)) {
      return "";
    }
    return fmt::format("it has not written {}, which is register {}", rig_.inputs[unwritten].name,
                       static_cast<char>('A' + unwritten));
  }

  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> warnings = scaler_.warnings();
    if (ignored_ > 0) {
      warnings.push_back(fmt::format("bytes on the link that were no command: {}", ignored_));
    }
    if (unsent_ > 0) {
      warnings.push_back(fmt::format("answers that the controller left no room for: {}", unsent_));
    }
    return warnings;
  }

private:
  Progress write(const Window& window) {
    window.inputs[input_] = scaler_.input_of(input_, static_cast<std::int16_t>(word_));
    written_[input_] = true;
    return std::ranges::count(written_, false) == 0 ? Progress::complete : Progress::message;
  }

  Progress read(std::size_t output, const Window& window) {
    const std::int16_t word = scaler_.word_of(output, window.outputs[output]);
    const std::array bytes{static_cast<std::uint8_t>(word >> 8), static_cast<std::uint8_t>(word)};
    unsent_ += transport_.send(bytes) ? 0 : 1;
    return Progress::message;
  }

  const Rig& rig_;
  link::Transport& transport_;
  Scaler scaler_;
  std::vector<bool> written_;
  /// The write that is under way, and how many of its bytes are still to come.
  std::size_t input_ = 0;
  std::uint16_t word_ = 0;
  int missing_ = 0;
  std::int64_t ignored_ = 0;
  std::int64_t unsent_ = 0;
};

void require_at_most(std::size_t most, const std::vector<Signal>& signals, const char* kind) {
  if (signals.size() > most) {
    base::fail("limit",
               fmt::format("the register protocol has {} {}, and the plant has {}", most, kind,
                           signals.size()),
               signals[most].span);
  }
}

}  // namespace

std::unique_ptr<Protocol> make_registers(const Rig& rig, link::Transport& transport) {
  require_at_most(most_inputs, rig.inputs, "inputs");
  require_at_most(most_outputs, rig.outputs, "outputs");
  return std::make_unique<Registers>(rig, transport);
}

}  // namespace trimtab::hil
