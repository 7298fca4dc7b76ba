// The two protocols in which a controller talks to its plant. docs/hil.md describes them.
#pragma once

#include <memory>

#include "hil/peer.hpp"
#include "hil/rig.hpp"

namespace trimtab::hil {

/// The instant that is open to the controller.
struct Window {
  Instant instant;
  std::span<const double> outputs;
  std::span<double> inputs;
};

/// It answers through the transport that it was made with.
class Protocol {
public:
  enum class Progress : std::uint8_t {
    none,
    /// The byte ended a message that the protocol knows.
    message,
    /// Every input has now been written.
    complete,
  };

  virtual ~Protocol() = default;

  virtual void open(const Window& /*window*/) {}
  virtual Progress take(std::uint8_t byte, const Window& window) = 0;
  virtual void end_datagram() {}
  virtual void end_run() {}
  /// The other end has hung up, so whatever it had begun is void.
  virtual void hang_up() {}

  /// Why time stands still, if the protocol knows.
  [[nodiscard]] virtual std::string hindrance() const = 0;
  [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
};

/// Throws if there are more signals than letters.
std::unique_ptr<Protocol> make_registers(const Rig& rig, link::Transport& transport);
std::unique_ptr<Protocol> make_frames(const Rig& rig, link::Transport& transport);

/// Stands for the model's name, and the names, types and scales of its ports. It is never 0.
std::uint32_t hash_of(const Rig& rig);

/// Signals as 16-bit registers: scaled, rounded to nearest with ties to even, and saturated.
class Scaler {
public:
  explicit Scaler(const Rig& rig) : rig_(rig), saturated_(rig.outputs.size(), false) {}

  [[nodiscard]] double input_of(std::size_t input, std::int16_t word) const;
  std::int16_t word_of(std::size_t output, double value);

  /// One for each output that has saturated.
  [[nodiscard]] std::vector<std::string> warnings() const;

private:
  const Rig& rig_;
  std::vector<bool> saturated_;
};

}  // namespace trimtab::hil
