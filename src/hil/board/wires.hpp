// Which of a plant's signals goes to which pin of a virtual board.
#pragma once

#include "deploy/board/description.hpp"
#include "hil/cut.hpp"

namespace trimtab::hil {

struct Wire {
  /// As the chip sees them.
  enum class Kind : std::uint8_t { adc, encoder, input, pwm, output };

  Kind kind = Kind::adc;
  /// One scalar of the model.
  std::string signal;
  base::Span span;
  /// Of an encoder, A and B.
  std::vector<std::string> pins;
  /// An encoder's index, or the pin that turns the sign of PWM while it is high. It may be empty.
  std::string extra_pin;

  /// The signal at no voltage or duty, and at the full one.
  double low = 0;
  double high = 1;
  /// What the plant gets while the pin is no output.
  double start = 0;
  std::int64_t lines = 0;
  bool is_inverted = false;
  /// An output peripheral of the model whose work the chip now does. It may be empty.
  std::string block;

  [[nodiscard]] bool drives_plant() const { return kind >= Kind::pwm; }
};

/// Those of the file at `path`, which docs/virtual-board.md describes. With no path, those of the
/// model's peripheral blocks, at the pins that `generate` gives them. None if it reported errors.
std::vector<Wire> find_wires(const deploy::Board& board, const std::string& path,
                             driver::Request request, base::Sources& sources,
                             base::Diagnostics& diagnostics);

/// For `RigRequest::rewire`: makes the wires' signals the ports.
void attach_wires(const std::vector<Wire>& wires, dae::Model& model, Ports& ports);

}  // namespace trimtab::hil
