/* A port over a file descriptor. It sends what has been put when a byte is next wanted, so a step
   takes few system calls, and a request is one datagram. */
#define _DEFAULT_SOURCE

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "trimtab_client.h"

enum { WAIT_MILLISECONDS = 200, BUFFER_SIZE = 2048 };

typedef struct {
  int reading;
  int writing;
  size_t unsent;
  size_t next;
  size_t received;
  unsigned char outgoing[BUFFER_SIZE];
  unsigned char incoming[BUFFER_SIZE];
} posix_port;

static posix_port the_port;

/* What cannot be written shows as silence. */
static void flush(posix_port* port) {
  size_t sent = 0;
  ssize_t count = 1;
  while (sent < port->unsent && count > 0) {
    count = write(port->writing, port->outgoing + sent, port->unsent - sent);
    sent += count > 0 ? (size_t)count : 0;
  }
  port->unsent = 0;
}

static void put(void* context, unsigned char byte) {
  posix_port* port = (posix_port*)context;
  if (port->unsent == sizeof port->outgoing) {
    flush(port);
  }
  port->outgoing[port->unsent++] = byte;
}

static int get(void* context) {
  posix_port* port = (posix_port*)context;
  flush(port);
  if (port->next == port->received) {
    struct pollfd watched;
    ssize_t count = 0;
    watched.fd = port->reading;
    watched.events = POLLIN;
    if (poll(&watched, 1, WAIT_MILLISECONDS) > 0) {
      count = read(port->reading, port->incoming, sizeof port->incoming);
    }
    port->next = 0;
    port->received = count > 0 ? (size_t)count : 0;
  }
  return port->next < port->received ? port->incoming[port->next++] : -1;
}

static int close_and_fail(int descriptor) {
  const int error = errno;
  close(descriptor);
  errno = error;
  return -1;
}

static int open_serial(const char* path) {
  struct termios settings;
  const int descriptor = open(path, O_RDWR | O_NOCTTY);
  if (descriptor < 0 || tcgetattr(descriptor, &settings) != 0) {
    return close_and_fail(descriptor);
  }
  cfmakeraw(&settings);
  cfsetspeed(&settings, B115200);
  return tcsetattr(descriptor, TCSANOW, &settings) == 0 ? descriptor : close_and_fail(descriptor);
}

static int open_socket(int type, const char* number) {
  const int on = 1;
  struct sockaddr_in place;
  int descriptor;
  char* end;
  const long port = strtol(number, &end, 10);
  if (*end != '\0' || port < 1 || port > 65535) {
    errno = EINVAL;
    return -1;
  }

  memset(&place, 0, sizeof place);
  place.sin_family = AF_INET;
  place.sin_port = htons((unsigned short)port);
  place.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  descriptor = socket(AF_INET, type, 0);
  if (descriptor < 0 || connect(descriptor, (const struct sockaddr*)&place, sizeof place) != 0) {
    return close_and_fail(descriptor);
  }
  if (type == SOCK_STREAM) {
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  }
  return descriptor;
}

static int open_address(const char* address) {
  if (strncmp(address, "serial:", 7) == 0) {
    return open_serial(address + 7);
  }
  if (strncmp(address, "udp:", 4) == 0 || strncmp(address, "tcp:", 4) == 0) {
    return open_socket(address[0] == 'u' ? SOCK_DGRAM : SOCK_STREAM, address + 4);
  }
  errno = EINVAL;
  return -1;
}

int trimtab_open_posix(trimtab_port* port, const char* address) {
  const int is_standard = strcmp(address, "-") == 0;
  memset(&the_port, 0, sizeof the_port);
  the_port.reading = is_standard ? STDIN_FILENO : open_address(address);
  the_port.writing = is_standard ? STDOUT_FILENO : the_port.reading;

  port->context = &the_port;
  port->put = put;
  port->get = get;
  return the_port.reading < 0 ? -1 : 0;
}
