#include "link/firmware.hpp"

#include <fmt/core.h>
#include <trimtab_link.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "link/table.hpp"

namespace trimtab::link {

namespace {

/// A frame of samples has a tag or an outcome, and a step, before them.
constexpr std::size_t samples_head = 5;

[[noreturn]] void fail_usage(std::string text, std::string help = {}) {
  throw base::Error({"usage", std::move(text), {}, {}, std::move(help)}, base::Fault::usage);
}

std::size_t bytes_of(const Items& signals) {
  std::size_t bytes = 0;
  std::ranges::for_each(signals, [&](const Item* item) { bytes += item->size; });
  return bytes;
}

bool is_float(const law::Law& law, const law::Variable& variable) {
  return kernel::is_float(law.program[variable.buffer].type);
}

/// C may hold an integer in more bytes than the law does, but never a float.
bool can_hold(const law::Law& law, const law::Variable& variable, std::size_t size) {
  if (!is_float(law, variable)) {
    return size >= 1 && size <= 8;
  }
  return size == (law.program[variable.buffer].type == kernel::Type::f32 ? 4 : 8);
}

}  // namespace

Greeting greet(Client& client) {
  Answer answer = client.ask(TRIMTAB_HELLO, Payload().add(TRIMTAB_FRAME_VERSION, 1));
  if (answer.outcome == TRIMTAB_OTHER_VERSION) {
    fail_link("the firmware speaks another version of the link", "generate it again");
  }

  Payload& payload = answer.payload;
  const Greeting greeting{static_cast<std::uint32_t>(payload.take(4)), payload.take(2),
                          payload.take(2), std::min(payload.take(1), Payload::capacity),
                          payload.take(1)};
  constexpr std::size_t smallest_payload = 32;
  if (answer.outcome != TRIMTAB_DONE || greeting.payload_bytes < smallest_payload) {
    fail_link("what answers on the link is no firmware of Trimtab's");
  }
  return greeting;
}

Firmware::Firmware(Client& client, const Greeting& greeting, const law::Law& law)
    : client_(client), greeting_(greeting), law_(law) {
  read_table();
  status();
  client_.on_samples = [this](Frame& frame) { take_samples(frame); };
}

Payload Firmware::require(std::uint8_t kind, const Payload& payload) {
  const Answer answer = client_.ask(kind, payload);
  if (answer.outcome == TRIMTAB_BUSY) {
    fail_link("the firmware has not yet applied the last change of parameters");
  }
  if (answer.outcome == TRIMTAB_NO_ROOM && kind == TRIMTAB_STAGE) {
    fail_link("the firmware has no room for so many parameters at once, so none has changed",
              "change fewer, or build it with a larger TRIMTAB_LINK_CHANGES");
  }
  if (answer.outcome != TRIMTAB_DONE) {
    fail_link(fmt::format("the firmware refused request {} with outcome {}", kind, answer.outcome));
  }
  return answer.payload;
}

void Firmware::read_table() {
  std::map<std::uint32_t, const law::Variable*> by_key;
  for (const law::Variable& variable : law_.variables) {
    by_key.emplace(key_of(variable), &variable);
  }

  std::int64_t number = 0;
  for (std::size_t entry = 0; entry < greeting_.entries; ++entry) {
    Payload described = require(TRIMTAB_DESCRIBE, Payload().add(entry, 2));
    const auto found = by_key.find(static_cast<std::uint32_t>(described.take(4)));
    const auto count = static_cast<std::int64_t>(described.take(2));
    const std::size_t size = described.take(1);
    const bool is_writable = described.take(1) != 0;
    if (found == by_key.end() || count != found->second->size() ||
        !can_hold(law_, *found->second, size)) {
      fail_link("the firmware's table of variables does not fit the model", "generate it again");
    }
    for (std::int64_t element = 0; element < count; ++element) {
      items_.push_back({law::element_name(*found->second, element), found->second, element,
                        static_cast<std::uint16_t>(number++), size, is_writable});
    }
  }
}

double Firmware::decode(const Item& item, std::uint64_t bytes) const {
  const kernel::Bits bits =
      is_float(law_, *item.variable) ? bytes : sign_extended(bytes, item.size);
  return law::decode(law_, *item.variable, item.element, bits);
}

kernel::Bits Firmware::encode(const Item& item, double value) const {
  return law::encode(law_, *item.variable, item.element, value);
}

std::int64_t Firmware::unwrap(std::uint64_t step) const {
  const std::int64_t near = latest_step_.value_or(static_cast<std::int64_t>(step));
  return near + sign_extended(step - static_cast<std::uint64_t>(near), 4);
}

std::size_t Firmware::sample_bytes() const {
  return bytes_of(chosen_);
}

void Firmware::require_room(const Items& signals) const {
  const std::size_t most_signals = std::min(greeting_.most_signals, greeting_.payload_bytes / 2);
  const std::size_t most_bytes =
      std::min(greeting_.payload_bytes - samples_head, (greeting_.buffer_bytes / 2) - 4);
  if (signals.size() > most_signals || bytes_of(signals) > most_bytes) {
    fail_usage(
        fmt::format("these are {} signals of {} bytes, and the firmware logs at most {} of {}",
                    signals.size(), bytes_of(signals), most_signals, most_bytes),
        "choose fewer with --record");
  }
}

void Firmware::choose(const Items& signals) {
  require_room(signals);
  Payload payload;
  std::ranges::for_each(signals, [&](const Item* item) { payload.add(item->number, 2); });
  require(TRIMTAB_CHOOSE, payload);

  sink_ = nullptr;
  chosen_ = signals;
  row_.resize(signals.size());
}

void Firmware::stream(std::uint16_t decimation, Sink sink) {
  // Samples may come before the answer does.
  sink_ = std::move(sink);
  decimation_ = decimation;
  next_frame_ = 0;
  next_step_.reset();
  require(TRIMTAB_STREAM, Payload().add(++tag_, 1).add(decimation, 2));
}

std::span<const double> Firmware::take_sample(Payload& payload) {
  std::ranges::transform(chosen_, row_.begin(),
                         [&](const Item* item) { return decode(*item, payload.take(item->size)); });
  return row_;
}

void Firmware::take_samples(Frame& frame) {
  Payload& payload = frame.payload;
  if (!sink_ || payload.take(1) != tag_) {
    return;
  }
  std::int64_t step = unwrap(payload.take(4));
  // A frame that comes twice, or too late, is behind what has been recorded.
  if (step < next_step_.value_or(step) || payload.size() % sample_bytes() != 0) {
    return;
  }

  tally_.lost_frames += static_cast<std::uint8_t>(frame.sequence - next_frame_);
  tally_.lost_samples += (step - next_step_.value_or(step)) / decimation_;
  for (; payload.size() > 0; step += decimation_) {
    ++tally_.samples;
    sink_(step, take_sample(payload));
  }
  next_frame_ = frame.sequence + 1;
  next_step_ = step;
}

std::size_t Firmware::longest_burst() const {
  return greeting_.buffer_bytes / sample_bytes();
}

/// The firmware looks for a value that reaches the level. So a level between two values that the
/// signal can have is rounded away from where the signal comes from.
kernel::Bits Firmware::level_of(const Burst& burst) const {
  const Item& item = *burst.trigger;
  const int direction = burst.falling ? -1 : 1;
  const auto reaches = [&](kernel::Bits bits) {
    return direction * (decode(item, bits) - burst.level) >= 0;
  };

  kernel::Bits bits = encode(item, burst.level);
  if (!reaches(bits)) {
    // The bits of a negative float count the other way.
    const bool is_reversed = is_float(law_, *item.variable) && std::signbit(decode(item, bits));
    bits += is_reversed ? -direction : direction;
  }
  if (!reaches(bits) || encode(item, decode(item, bits)) != bits) {
    fail_usage(fmt::format("{} cannot get there", item.name));
  }
  return bits;
}

void Firmware::arm(const Burst& burst) {
  if (burst.count > longest_burst() || burst.before >= burst.count) {
    fail_usage(
        fmt::format("a burst of these signals holds up to {} samples, and at least one of "
                    "them is not before the trigger",
                    longest_burst()));
  }

  const Item& item = burst.trigger != nullptr ? *burst.trigger : *chosen_.front();
  const int condition = (burst.falling ? TRIMTAB_LINK_FALLING : 0) |
                        (is_float(law_, *item.variable) ? TRIMTAB_LINK_FLOATING : 0) |
                        (burst.trigger == nullptr ? TRIMTAB_LINK_AT_ONCE : 0);
  Payload payload;
  payload.add(burst.count, 2).add(burst.before, 2).add(item.number, 2).add(condition, 1);
  require(TRIMTAB_ARM, payload.add(burst.trigger != nullptr ? level_of(burst) : 0, item.size));
  sink_ = nullptr;
  burst_count_ = burst.count;
}

void Firmware::fetch(const Sink& sink) {
  for (std::size_t position = 0; position < burst_count_;) {
    Payload payload = require(TRIMTAB_FETCH, Payload().add(position, 2));
    std::int64_t step = unwrap(payload.take(4));
    if (payload.size() == 0 || payload.size() % sample_bytes() != 0) {
      fail_link("the firmware's burst does not have the chosen signals");
    }
    for (; payload.size() > 0; ++position) {
      sink(step++, take_sample(payload));
    }
  }
}

Status Firmware::status() {
  Payload payload = require(TRIMTAB_STATUS);
  const auto count = [&](std::size_t size) {
    return static_cast<std::int64_t>(payload.take(size));
  };
  const Status status{.has_burst = count(1) == TRIMTAB_LINK_CAPTURED,
                      .change_waits = count(1) != 0,
                      .step = unwrap(count(4)),
                      .changed_at = unwrap(count(4)),
                      .dropped_samples = count(4),
                      .overruns = count(4),
                      .damaged_frames = count(4),
                      .fault = static_cast<int>(count(2))};
  latest_step_ = status.step;
  return status;
}

double Firmware::read(const Item& item) {
  return decode(item, require(TRIMTAB_READ, Payload().add(item.number, 2)).take(item.size));
}

ParameterChange Firmware::change_to(const Item& item, double value) {
  return {&item, read(item), decode(item, encode(item, value))};
}

std::vector<ParameterChange> Firmware::differences(const std::vector<std::vector<double>>& values) {
  std::vector<ParameterChange> changes;
  for (const Item& item : items_) {
    if (item.variable->role != law::Role::parameter) {
      continue;
    }
    const auto position = static_cast<std::size_t>(item.variable - law_.variables.data());
    const bool is_given = position < values.size() && !values[position].empty();
    const double wanted = (is_given ? values[position] : item.variable->values)[item.element];
    const ParameterChange change = change_to(item, wanted);
    if (change.from != change.to) {
      changes.push_back(change);
    }
  }
  return changes;
}

void Firmware::change(const std::vector<ParameterChange>& changes) {
  Payload payload = Payload().add(1, 1);
  for (const ParameterChange& change : changes) {
    const Item& item = *change.item;
    if (payload.size() + 2 + item.size > greeting_.payload_bytes) {
      require(TRIMTAB_STAGE, std::exchange(payload, Payload().add(0, 1)));
    }
    payload.add(item.number, 2).add(encode(item, change.to), item.size);
  }
  require(TRIMTAB_STAGE, payload);
  require(TRIMTAB_COMMIT);
}

}  // namespace trimtab::link
