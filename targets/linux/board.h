/* Drivers for Linux, through the kernel's own devices. Each names a device, then its channel. */
#ifndef TRIMTAB_BOARD_H
#define TRIMTAB_BOARD_H

#include <stdint.h>

#include "control.h"

#define BOARD_BARRIER() __sync_synchronize()

/* The port of the link, after those of /dev/ttyS*. */
enum { BOARD_LINK = 8 };

/* From the command line. /sys and /dev are looked for in `root`; with none, no device is used. */
extern const char* board_root;
extern const char* board_link;

/* Opens a file below the root, or ends the program. Returns -1 if there is no root. */
int board_open(int flags, const char* format, ...) __attribute__((format(printf, 2, 3)));
void board_give_up(const char* what) __attribute__((noreturn));

void board_input_init(int chip, int line);
uint8_t board_input_read(int chip, int line);
void board_output_init(int chip, int line, uint8_t high);
void board_output_write(int chip, int line, uint8_t high);

void board_adc_init(int device, int channel);
uint32_t board_adc_read(int device, int channel);
void board_dac_init(int device, int channel, uint32_t code);
void board_dac_write(int device, int channel, uint32_t code);

/* Times are in nanoseconds. */
void board_pwm_init(int chip, int channel, uint32_t prescaler, uint32_t top, uint32_t high);
void board_pwm_write(int chip, int channel, uint32_t top, uint32_t high);

void board_encoder_init(int counter);
uint16_t board_encoder_read(int counter);

void board_spi_init(int bus);
void board_spi_begin(int bus, uint32_t hertz);
/* Sends the bytes, and puts in their place those that came back. */
void board_spi_exchange(int bus, uint8_t* bytes, uint16_t size);

void board_serial_init(int port, uint32_t baud, uint8_t parity, uint8_t stops);
/* As queue_get. */
int board_serial_get(int port);
int board_serial_has_room(int port);
void board_serial_put(int port, uint8_t byte);
/* Sends what has been put. */
void board_serial_flush(void);

#endif
