#include "link/frame.hpp"

#include <algorithm>

namespace trimtab::link {

Payload::Payload(Bytes bytes) : end_(bytes.size()) {
  std::ranges::copy(bytes, bytes_.begin());
}

Payload& Payload::add(std::uint64_t number, std::size_t size) {
  for (std::size_t position = 0; position < size; ++position) {
    bytes_.at(end_++) = static_cast<std::uint8_t>(number >> (8 * position));
  }
  return *this;
}

std::uint64_t Payload::take(std::size_t size) {
  std::uint64_t number = 0;
  for (std::size_t position = 0; position < size && front_ < end_; ++position) {
    number |= std::uint64_t{bytes_[front_++]} << (8 * position);
  }
  return number;
}

bool send(Transport& transport, const Frame& frame) {
  trimtab_frame framed{};
  std::ranges::copy(frame.payload.bytes(), framed.bytes + TRIMTAB_FRAME_DATA);
  trimtab_frame_send(&framed, frame.kind, frame.sequence,
                     static_cast<unsigned char>(frame.payload.size()));

  // Each byte may be escaped, and a flag stands at each end.
  std::array<std::uint8_t, (2 * sizeof framed.bytes) + 2> wire{};
  std::size_t size = 0;
  for (int byte = 0; (byte = trimtab_frame_transmit(&framed)) >= 0;) {
    wire[size++] = static_cast<std::uint8_t>(byte);
  }
  return transport.send({wire.data(), size});
}

std::optional<Frame> Deframer::take(std::uint8_t byte) {
  const int size = trimtab_frame_receive(&frame_, byte);
  damaged_ += size == TRIMTAB_FRAME_DAMAGED ? 1 : 0;
  if (size < 0) {
    return std::nullopt;
  }
  return Frame{frame_.bytes[TRIMTAB_FRAME_KIND], frame_.bytes[TRIMTAB_FRAME_SEQUENCE],
               Payload({frame_.bytes + TRIMTAB_FRAME_DATA, static_cast<std::size_t>(size)})};
}

}  // namespace trimtab::link
