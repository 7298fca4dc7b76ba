#include "trimtab_client.h"

/* A read is not repeated, since two answers could not be told apart. So it waits longer instead. */
enum { PATIENCE = 25 };

static int wait_for_byte(const trimtab_port* port) {
  int byte = -1;
  int tries;
  for (tries = 0; tries < PATIENCE && byte < 0; ++tries) {
    byte = port->get(port->context);
  }
  return byte;
}

void trimtab_write_register(const trimtab_port* port, unsigned char input, short value) {
  port->put(port->context, (unsigned char)('A' + input));
  port->put(port->context, (unsigned char)(((unsigned short)value >> 8) & 0xFFU));
  port->put(port->context, (unsigned char)((unsigned short)value & 0xFFU));
}

int trimtab_read_registers(const trimtab_port* port, unsigned char first, unsigned char count,
                           short* values) {
  unsigned char position;
  for (position = 0; position < count; ++position) {
    port->put(port->context, (unsigned char)('a' + first + position));
  }

  for (position = 0; position < count; ++position) {
    const int high = wait_for_byte(port);
    const int low = high < 0 ? high : wait_for_byte(port);
    if (low < 0) {
      return TRIMTAB_SILENT;
    }
    values[position] = (short)((high < 128 ? high : high - 256) * 256 + low);
  }
  return TRIMTAB_DONE;
}
