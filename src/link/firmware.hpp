// Running firmware as the host sees it: signals to log, parameters to change, bursts to capture.
#pragma once

#include "law/law.hpp"
#include "link/client.hpp"

namespace trimtab::link {

/// What the handshake tells.
struct Greeting {
  std::uint32_t hash = 0;
  std::size_t entries = 0;
  std::size_t buffer_bytes = 0;
  std::size_t payload_bytes = 0;
  std::size_t most_signals = 0;
};

/// It stops whatever the firmware was logging.
Greeting greet(Client& client);

/// One element of a variable that the firmware reaches.
struct Item {
  std::string name;
  const law::Variable* variable = nullptr;
  std::int64_t element = 0;
  std::uint16_t number = 0;
  std::size_t size = 0;
  /// A parameter, or an input that nothing else writes.
  bool is_writable = false;
};

using Items = std::vector<const Item*>;

/// Steps count from the firmware's start, and go on past the 32 bits that it keeps.
struct Status {
  bool has_burst = false;
  bool change_waits = false;
  std::int64_t step = 0;
  /// The first step that saw the last change of parameters.
  std::int64_t changed_at = 0;
  std::int64_t dropped_samples = 0;
  std::int64_t overruns = 0;
  std::int64_t damaged_frames = 0;
  int fault = 0;
};

/// Of the stream, as the host has received it.
struct Tally {
  std::int64_t samples = 0;
  /// Those that the firmware had no room for, and those in lost frames.
  std::int64_t lost_samples = 0;
  std::int64_t lost_frames = 0;
};

struct Burst {
  /// With none it begins at once.
  const Item* trigger = nullptr;
  double level = 0;
  bool falling = false;
  /// All its samples, and those of them before the trigger.
  std::size_t count = 0;
  std::size_t before = 0;
};

struct ParameterChange {
  const Item* item = nullptr;
  double from = 0;
  double to = 0;
};

/// Each method throws `base::Error` if the link fails or the firmware refuses.
class Firmware {
public:
  using Sink = std::function<void(std::int64_t step, std::span<const double> values)>;

  /// Reads the firmware's table. The law has the greeting's hash, and has to outlive it.
  Firmware(Client& client, const Greeting& greeting, const law::Law& law);
  Firmware(const Firmware&) = delete;
  Firmware& operator=(const Firmware&) = delete;
  ~Firmware() { client_.on_samples = nullptr; }

  [[nodiscard]] const std::vector<Item>& items() const { return items_; }

  /// Stops the logging, and chooses what the next stream or burst holds.
  void choose(const Items& signals);
  /// Throws as `choose` would for too many signals, but changes nothing.
  void require_room(const Items& signals) const;
  /// The bytes of one sample.
  [[nodiscard]] std::size_t sample_bytes() const;
  [[nodiscard]] const Greeting& greeting() const { return greeting_; }

  /// The sink gets each sample that comes, while the client asks or listens.
  void stream(std::uint16_t decimation, Sink sink);
  [[nodiscard]] const Tally& tally() const { return tally_; }

  [[nodiscard]] std::size_t longest_burst() const;
  void arm(const Burst& burst);
  /// Once the status has a burst.
  void fetch(const Sink& sink);

  Status status();

  /// Where the firmware's parameters differ from `values`. That has a list for each variable of the
  /// law, where an empty one stands for the law's own values.
  std::vector<ParameterChange> differences(const std::vector<std::vector<double>>& values);
  /// Of a writable item, with the value as the firmware would hold it.
  ParameterChange change_to(const Item& item, double value);
  /// The firmware applies them all between two steps.
  void change(const std::vector<ParameterChange>& changes);

  /// Of a writable item.
  double read(const Item& item);

private:
  Payload require(std::uint8_t kind, const Payload& payload = {});
  void read_table();
  void take_samples(Frame& frame);
  std::span<const double> take_sample(Payload& payload);
  [[nodiscard]] double decode(const Item& item, std::uint64_t bytes) const;
  [[nodiscard]] kernel::Bits encode(const Item& item, double value) const;
  [[nodiscard]] kernel::Bits level_of(const Burst& burst) const;
  [[nodiscard]] std::int64_t unwrap(std::uint64_t step) const;

  Client& client_;
  Greeting greeting_;
  const law::Law& law_;
  std::vector<Item> items_;
  Items chosen_;
  std::vector<double> row_;
  std::optional<std::int64_t> latest_step_;
  std::size_t burst_count_ = 0;

  Sink sink_;
  std::uint8_t tag_ = 0;
  std::int64_t decimation_ = 1;
  std::uint8_t next_frame_ = 0;
  std::optional<std::int64_t> next_step_;
  Tally tally_;
};

}  // namespace trimtab::link
