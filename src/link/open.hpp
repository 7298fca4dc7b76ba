// Opens the devices and sockets behind a transport. None of them blocks.
#pragma once

#include "link/transport.hpp"

namespace trimtab::link {

/// Raw, with 8 bits, no parity and no flow control.
Descriptor open_serial(const Address& address);

/// Bound for a server, and connected for a client.
Descriptor open_socket(const Address& address, Transport::Role role);

/// Turns off Nagle's algorithm, which would hold back each short message.
void send_at_once(const Descriptor& socket);

}  // namespace trimtab::link
