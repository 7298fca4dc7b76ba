#include "link/open.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <termios.h>

#include <cerrno>
#include <charconv>
#include <cstring>
#include <memory>

#include "base/diagnostic.hpp"

namespace trimtab::link {

namespace {

[[noreturn]] void fail_address(const std::string& text) {
  throw base::Error({"usage",
                     fmt::format("{} is not the address of a link", text),
                     {},
                     {},
                     "write serial:PATH, udp:PORT or tcp:PORT, with a port up to 65535"},
                    base::Fault::usage);
}

[[noreturn]] void fail_open(const std::string& what, const char* reason) {
  throw base::Error({"link", fmt::format("cannot open {}: {}", what, reason)}, base::Fault::run);
}

speed_t speed_of(int baud) {
  constexpr std::array<std::pair<int, speed_t>, 16> speeds{{{1200, B1200},
                                                            {2400, B2400},
                                                            {4800, B4800},
                                                            {9600, B9600},
                                                            {19200, B19200},
                                                            {38400, B38400},
                                                            {57600, B57600},
                                                            {115200, B115200},
                                                            {230400, B230400},
                                                            {460800, B460800},
                                                            {500000, B500000},
                                                            {921600, B921600},
                                                            {1000000, B1000000},
                                                            {2000000, B2000000},
                                                            {3000000, B3000000},
                                                            {4000000, B4000000}}};
  std::string known;
  for (const auto& [rate, speed] : speeds) {
    if (rate == baud) {
      return speed;
    }
    known += fmt::format(" {}", rate);
  }
  throw base::Error({"usage",
                     fmt::format("a serial port has no rate of {} baud", baud),
                     {},
                     {},
                     "it has" + known},
                    base::Fault::usage);
}

bool attach(const Descriptor& socket, const addrinfo& place, Transport::Role role) {
  const bool is_stream = place.ai_socktype == SOCK_STREAM;
  if (is_stream) {
    send_at_once(socket);
  }
  if (role == Transport::Role::client) {
    const timeval patience{10, 0};
    setsockopt(socket.get(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    return connect(socket.get(), place.ai_addr, place.ai_addrlen) == 0;
  }

  // For UDP this would let two programs share one port.
  const int reuse = is_stream ? 1 : 0;
  setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse);
  return bind(socket.get(), place.ai_addr, place.ai_addrlen) == 0 &&
         (!is_stream || listen(socket.get(), 4) == 0);
}

}  // namespace

Address parse_address(const std::string& text) {
  Address address;
  const std::string rest = text.substr(text.find(':') + 1);
  if (text.starts_with("serial:") && !rest.empty()) {
    address.path = rest;
    return address;
  }
  if (!text.starts_with("udp:") && !text.starts_with("tcp:")) {
    fail_address(text);
  }

  address.kind = text.starts_with("udp:") ? Address::Kind::udp : Address::Kind::tcp;
  const std::size_t colon = rest.rfind(':');
  if (colon != std::string::npos) {
    const bool bracketed = rest.starts_with('[') && rest[colon - 1] == ']';
    address.host = bracketed ? rest.substr(1, colon - 2) : rest.substr(0, colon);
  }
  const char* last = rest.data() + rest.size();
  const auto [end, error] = std::from_chars(rest.data() + (colon + 1), last, address.port);
  if (error != std::errc() || end != last || address.port < 0 || address.port > 65535 ||
      address.host.empty()) {
    fail_address(text);
  }
  return address;
}

Descriptor open_serial(const Address& address) {
  const speed_t speed = speed_of(address.baud);
  Descriptor port(open(address.path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  termios settings{};
  if (!port || tcgetattr(port.get(), &settings) != 0) {
    fail_open(address.path, errno == ENOTTY ? "it is not a serial port" : std::strerror(errno));
  }

  cfmakeraw(&settings);
  settings.c_iflag &= ~(IXOFF | IXANY);
  settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(CSTOPB | CRTSCTS);
  if (cfsetspeed(&settings, speed) != 0 || tcsetattr(port.get(), TCSANOW, &settings) != 0) {
    fail_open(address.path, std::strerror(errno));
  }
  return port;
}

Descriptor open_socket(const Address& address, Transport::Role role) {
  const bool is_tcp = address.kind == Address::Kind::tcp;
  const std::string name =
      fmt::format("{} port {} of {}", is_tcp ? "TCP" : "UDP", address.port, address.host);
  addrinfo wanted{};
  wanted.ai_socktype = is_tcp ? SOCK_STREAM : SOCK_DGRAM;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(),
                                    &wanted, &found)) {
    fail_open(name, gai_strerror(error));
  }

  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> places(found, freeaddrinfo);
  int error = 0;
  for (const addrinfo* place = found; place != nullptr; place = place->ai_next) {
    Descriptor opened(socket(place->ai_family, place->ai_socktype | SOCK_CLOEXEC, 0));
    if (opened && attach(opened, *place, role) && fcntl(opened.get(), F_SETFL, O_NONBLOCK) == 0) {
      return opened;
    }
    error = errno == EINPROGRESS ? ETIMEDOUT : errno;
  }
  fail_open(name, std::strerror(error));
}

void send_at_once(const Descriptor& socket) {
  const int on = 1;
  setsockopt(socket.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

}  // namespace trimtab::link
