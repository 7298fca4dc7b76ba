// The host's view of the frames in targets/link/trimtab_frame.h. Nothing here allocates.
#pragma once

#include <trimtab_frame.h>

#include <optional>

#include "link/transport.hpp"

namespace trimtab::link {

/// Numbers, each with its low byte first.
class Payload {
public:
  static constexpr std::size_t capacity = TRIMTAB_FRAME_PAYLOAD;

  Payload() = default;
  explicit Payload(Bytes bytes);

  /// The caller sees to it that there is room.
  Payload& add(std::uint64_t number, std::size_t size);

  /// Takes the next number from the front. Bytes past the end are zeros.
  std::uint64_t take(std::size_t size);

  /// The bytes that have not been taken.
  [[nodiscard]] std::size_t size() const { return end_ - front_; }
  [[nodiscard]] Bytes bytes() const { return Bytes(bytes_).subspan(front_, size()); }

private:
  std::array<std::uint8_t, capacity> bytes_{};
  std::size_t front_ = 0;
  std::size_t end_ = 0;
};

struct Frame {
  std::uint8_t kind = 0;
  std::uint8_t sequence = 0;
  Payload payload;
};

/// Returns what `Transport::send` does.
bool send(Transport& transport, const Frame& frame);

class Deframer {
public:
  /// The frame that this byte ends, if it ends a sound one.
  std::optional<Frame> take(std::uint8_t byte);

  [[nodiscard]] std::int64_t damaged() const { return damaged_; }

private:
  trimtab_frame frame_{};
  std::int64_t damaged_ = 0;
};

/// The signed number that the low `size` bytes stand for.
constexpr std::int64_t sign_extended(std::uint64_t number, std::size_t size) {
  const std::size_t unused = 64 - (8 * size);
  return static_cast<std::int64_t>(number << unused) >> unused;
}

}  // namespace trimtab::link
