#include "link/transport.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <ctime>

#include "link/open.hpp"

namespace trimtab::link {

namespace {

constexpr std::size_t largest_datagram = 65536;
constexpr std::size_t most_unsent = 1 << 20;
/// A flood is taken in pieces that are short enough not to hold up a step.
constexpr std::size_t stream_piece = 1024;

/// Returns the events that came.
int wait_for(int descriptor, short events, Nanoseconds until) {
  const Nanoseconds left = std::max<Nanoseconds>(until - now(), 0);
  const timespec span{left / second, left % second};
  pollfd watched{descriptor, events, 0};
  return ppoll(&watched, 1, &span, nullptr) > 0 ? watched.revents : 0;
}

bool is_passing(int error) {
  return error == EAGAIN || error == EINTR;
}

}  // namespace

Nanoseconds now() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (time.tv_sec * second) + time.tv_nsec;
}

Descriptor::~Descriptor() {
  if (number_ >= 0) {
    close(number_);
  }
}

Transport::Transport(const Address& address, Role role)
    : kind_(address.kind),
      role_(role),
      incoming_(has_datagrams() ? largest_datagram : stream_piece) {
  outgoing_.reserve(most_unsent);
  if (kind_ == Address::Kind::serial) {
    channel_ = open_serial(address);
  } else if (kind_ == Address::Kind::tcp && role == Role::server) {
    listener_ = open_socket(address, role);
  } else {
    channel_ = open_socket(address, role);
  }
}

int Transport::port() const {
  // The port lies at the same place in the addresses of both families.
  sockaddr_in6 bound{};
  socklen_t size = sizeof bound;
  getsockname((listener_ ? listener_ : channel_).get(), reinterpret_cast<sockaddr*>(&bound), &size);
  return ntohs(bound.sin6_port);
}

Bytes Transport::receive(Nanoseconds until) {
  flush();
  if (!channel_) {
    if (wait_for(listener_.get(), POLLIN, until) != 0) {
      accept_next();
    }
    return {};
  }

  if (closed_) {
    // A terminal that has hung up is always ready, but may be opened again.
    wait_for(-1, 0, std::min(until, now() + (10 * millisecond)));
    return read_some();
  }
  const int events = wait_for(channel_.get(), has_unsent() ? POLLIN | POLLOUT : POLLIN, until);
  return (events & ~POLLOUT) != 0 ? read_some() : Bytes{};
}

void Transport::accept_next() {
  channel_ = Descriptor(accept4(listener_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (channel_) {
    send_at_once(channel_);
    closed_ = false;
  }
}

Bytes Transport::read_some() {
  if (has_datagrams()) {
    socklen_t size = sender_.size();
    const ssize_t count = recvfrom(channel_.get(), incoming_.data(), incoming_.size(), 0,
                                   reinterpret_cast<sockaddr*>(sender_.data()), &size);
    sender_size_ = count >= 0 ? size : sender_size_;
    return {incoming_.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
  }

  const ssize_t count = read(channel_.get(), incoming_.data(), incoming_.size());
  if (count == 0 || (count < 0 && !is_passing(errno))) {
    hang_up();
    return {};
  }
  if (kind_ == Address::Kind::tcp && role_ == Role::server) {
    // A write gets no answer. A client that has left Nagle's algorithm on would wait 40 ms for the
    // delayed acknowledgement before it sends its next request.
    const int on = 1;
    setsockopt(channel_.get(), IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on);
  }
  closed_ = false;
  return {incoming_.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
}

void Transport::hang_up() {
  closed_ = true;
  outgoing_.clear();
  sent_ = 0;
  if (kind_ == Address::Kind::tcp) {
    channel_ = Descriptor();
  }
}

bool Transport::send(Bytes bytes) {
  constexpr std::size_t fullest_datagram = 1400;
  if (has_datagrams() && outgoing_.size() + bytes.size() > fullest_datagram) {
    flush();
  }
  if (outgoing_.size() + bytes.size() > most_unsent) {
    return false;
  }
  outgoing_.insert(outgoing_.end(), bytes.begin(), bytes.end());
  return true;
}

void Transport::flush() {
  if (!has_unsent()) {
    return;
  }

  const Bytes rest = Bytes(outgoing_).subspan(sent_);
  const bool addressed = has_datagrams() && role_ == Role::server;
  const ssize_t count =
      kind_ == Address::Kind::serial
          ? write(channel_.get(), rest.data(), rest.size())
          : sendto(channel_.get(), rest.data(), rest.size(), MSG_NOSIGNAL,
                   addressed ? reinterpret_cast<const sockaddr*>(sender_.data()) : nullptr,
                   addressed ? sender_size_ : 0);
  sent_ += static_cast<std::size_t>(std::max<ssize_t>(count, 0));

  // After an error, the next read tells whether the other end has gone.
  if (!has_unsent() || has_datagrams() || (count < 0 && !is_passing(errno))) {
    outgoing_.clear();
    sent_ = 0;
  }
}

}  // namespace trimtab::link
