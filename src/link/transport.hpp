// Bytes over a serial port, UDP or TCP. Once it is open, a transport allocates nothing and takes no
// lock, so a real-time thread may use it.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace trimtab::link {

/// On the monotonic clock.
using Nanoseconds = std::int64_t;
Nanoseconds now();

constexpr Nanoseconds millisecond = 1'000'000;
constexpr Nanoseconds second = 1000 * millisecond;

using Bytes = std::span<const std::uint8_t>;

struct Address {
  enum class Kind : std::uint8_t { serial, udp, tcp };

  Kind kind = Kind::serial;
  std::string path;
  int baud = 115200;
  std::string host = "127.0.0.1";
  int port = 0;
};

/// Reads `serial:PATH`, `udp:[HOST:]PORT` or `tcp:[HOST:]PORT`. Throws a usage fault.
Address parse_address(const std::string& text);

/// Owns a file descriptor.
class Descriptor {
public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  explicit operator bool() const { return number_ >= 0; }
  [[nodiscard]] int get() const { return number_; }

private:
  int number_;
};

class Transport {
public:
  /// A server binds its address. It takes one TCP connection at a time, and answers a datagram to
  /// where that came from.
  enum class Role : std::uint8_t { client, server };

  /// Throws `base::Error` (`Fault::run`) if the system refuses.
  Transport(const Address& address, Role role);

  /// Waits until some bytes come, or at most until the time `until`, and may return none sooner.
  /// They stay valid until the next call.
  Bytes receive(Nanoseconds until);

  /// Keeps bytes for the next `flush` or `receive`. If the other end has left a megabyte unread, it
  /// keeps none of them and returns false.
  bool send(Bytes bytes);
  void flush();

  /// The other end was there, and has hung up.
  [[nodiscard]] bool is_closed() const { return closed_; }
  [[nodiscard]] bool has_unsent() const { return sent_ < outgoing_.size(); }
  /// Whether what `receive` gives is one whole datagram.
  [[nodiscard]] bool has_datagrams() const { return kind_ == Address::Kind::udp; }
  /// The port that a server got.
  [[nodiscard]] int port() const;

private:
  void accept_next();
  Bytes read_some();
  void hang_up();

  Address::Kind kind_;
  Role role_;
  Descriptor listener_;
  Descriptor channel_;
  bool closed_ = false;
  std::vector<std::uint8_t> incoming_;
  std::vector<std::uint8_t> outgoing_;
  std::size_t sent_ = 0;
  /// Room for the socket address of the last datagram's sender.
  alignas(8) std::array<std::byte, 128> sender_{};
  unsigned sender_size_ = 0;
};

}  // namespace trimtab::link
