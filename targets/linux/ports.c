/* Serial ports, and the link over one of them or over UDP on the loopback address. */
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#include "board.h"
#include "queue.h"

enum { BUFFER = 1400 };

static struct port {
  int is_open;
  int is_udp;
  int file;
  /* Who sent the last datagram. */
  struct sockaddr_in peer;

  uint8_t received[BUFFER];
  ssize_t received_size;
  ssize_t taken;
  /* Reads in a row that found nothing. */
  int silences;
  uint8_t to_send[BUFFER];
  size_t send_size;
} ports[BOARD_LINK + 1];

static speed_t speed_of(uint32_t baud) {
  static const uint32_t speeds[][2] = {
      {1200, B1200},       {2400, B2400},       {4800, B4800},      {9600, B9600},
      {19200, B19200},     {38400, B38400},     {57600, B57600},    {115200, B115200},
      {230400, B230400},   {460800, B460800},   {500000, B500000},  {921600, B921600},
      {1000000, B1000000}, {2000000, B2000000}, {3000000, B3000000}};
  for (size_t at = 0; at < sizeof speeds / sizeof *speeds; ++at) {
    if (speeds[at][0] == baud) {
      return speeds[at][1];
    }
  }
  errno = EINVAL;
  board_give_up("the baud rate is not a standard one");
}

static void set_line(int file, uint32_t baud, uint8_t parity, uint8_t stops) {
  struct termios line;
  if (tcgetattr(file, &line) != 0) {
    board_give_up("cannot set up a serial port");
  }
  cfmakeraw(&line);
  cfsetspeed(&line, speed_of(baud));
  line.c_cflag &= ~(tcflag_t)(PARODD | CSTOPB | CRTSCTS);
  line.c_cflag |= CLOCAL | CREAD | (parity ? PARENB : 0) | (stops == 2 ? CSTOPB : 0);
  tcsetattr(file, TCSANOW, &line);
}

static int open_udp(const char* digits) {
  char* end = NULL;
  const long number = strtol(digits, &end, 10);
  const struct sockaddr_in address = {.sin_family = AF_INET,
                                      .sin_port = htons((uint16_t)number),
                                      .sin_addr = {htonl(INADDR_LOOPBACK)}};
  errno = EINVAL;
  if (*end != '\0' || number < 1 || number > UINT16_MAX) {
    return -1;
  }
  const int file = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  return bind(file, (const struct sockaddr*)&address, sizeof address) == 0 ? file : -1;
}

static int open_link(struct port* port) {
  int file = -1;
  if (board_link == NULL) {
    return file;
  }
  errno = EINVAL;
  port->is_udp = strncmp(board_link, "udp:", 4) == 0;
  if (port->is_udp) {
    file = open_udp(board_link + 4);
  } else if (strncmp(board_link, "serial:", 7) == 0) {
    file = open(board_link + 7, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
  }
  if (file < 0) {
    board_give_up(board_link);
  }
  return file;
}

void board_serial_init(int port, uint32_t baud, uint8_t parity, uint8_t stops) {
  struct port* const own = &ports[port];
  own->file =
      port == BOARD_LINK ? open_link(own) : board_open(O_RDWR | O_NONBLOCK, "/dev/ttyS%d", port);
  own->is_open = own->file >= 0;
  if (own->is_open && !own->is_udp) {
    set_line(own->file, baud, parity, stops);
  }
}

int board_serial_get(int port) {
  struct port* const own = &ports[port];
  if (own->is_open && own->taken >= own->received_size) {
    socklen_t size = sizeof own->peer;
    own->taken = 0;
    own->received_size = own->is_udp ? recvfrom(own->file, own->received, BUFFER, 0,
                                                (struct sockaddr*)&own->peer, &size)
                                     : read(own->file, own->received, BUFFER);
  }
  if (own->taken >= own->received_size) {
    own->silences += own->silences < 2;
    return -1;
  }

  /* The kernel does not say when bytes came, so only a whole silent period counts as a pause. */
  const int mark = own->silences == 2 ? QUEUE_AFTER_PAUSE : 0;
  own->silences = 0;
  return own->received[own->taken++] | mark;
}

int board_serial_has_room(int port) {
  return ports[port].is_open && ports[port].send_size < BUFFER;
}

void board_serial_put(int port, uint8_t byte) {
  if (board_serial_has_room(port)) {
    ports[port].to_send[ports[port].send_size++] = byte;
  }
}

void board_serial_flush(void) {
  for (struct port* own = ports; own <= ports + BOARD_LINK; ++own) {
    if (own->send_size == 0) {
      continue;
    }
    if (own->is_udp) {
      sendto(own->file, own->to_send, own->send_size, 0, (const struct sockaddr*)&own->peer,
             sizeof own->peer);
      own->send_size = 0;
      continue;
    }
    const ssize_t sent = write(own->file, own->to_send, own->send_size);
    if (sent > 0) {
      own->send_size -= (size_t)sent;
      memmove(own->to_send, own->to_send + sent, own->send_size);
    }
  }
}
