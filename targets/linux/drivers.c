#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/gpio.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "board.h"

enum kind { LINE, ADC, DAC, PWM, COUNTER, SPI };
enum { MOST_CHANNELS = 256 };

/* All are opened at the start, so that a step only reads and writes. */
static struct channel {
  enum kind kind;
  int device;
  int number;
  int file;
} channels[MOST_CHANNELS];
static int channel_count;

static uint32_t spi_hertz;
static uint16_t counter_zeros[MOST_CHANNELS];

int board_open(int flags, const char* format, ...) {
  if (board_root == NULL) {
    return -1;
  }
  char name[PATH_MAX / 2];
  char path[PATH_MAX];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(name, sizeof name, format, arguments);
  va_end(arguments);
  snprintf(path, sizeof path, "%s%s", board_root, name);

  const int file = open(path, flags | O_CLOEXEC | O_NOCTTY);
  if (file < 0) {
    board_give_up(path);
  }
  return file;
}

static void keep(enum kind kind, int device, int number, int file) {
  if (channel_count == MOST_CHANNELS) {
    errno = EMFILE;
    board_give_up("cannot keep another channel");
  }
  channels[channel_count++] = (struct channel){kind, device, number, file};
}

static int file_of(enum kind kind, int device, int number) {
  for (const struct channel* at = channels; at != channels + channel_count; ++at) {
    if (at->kind == kind && at->device == device && at->number == number) {
      return at->file;
    }
  }
  return -1;
}

static void expect(int success) {
  if (!success) {
    control_fail(CONTROL_DEVICE_FAULT);
  }
}

static uint32_t read_number(int file) {
  char text[32] = "";
  char* end = text;
  if (file < 0) {
    return 0;
  }
  expect(pread(file, text, sizeof text - 1, 0) > 0);
  const long long number = strtoll(text, &end, 10);
  expect(end != text);
  return (uint32_t)number;
}

static int try_to_write(int file, uint32_t number) {
  char text[16];
  const int size = snprintf(text, sizeof text, "%lu\n", (unsigned long)number);
  return file < 0 || pwrite(file, text, (size_t)size, 0) == size;
}

static void set_once(int file, uint32_t number, const char* what) {
  if (!try_to_write(file, number)) {
    board_give_up(what);
  }
  close(file);
}

/* ---- Digital lines */

static void request_line(int chip, int line, uint64_t direction, uint8_t high) {
  struct gpio_v2_line_request request = {
      .offsets = {(uint32_t)line}, .consumer = "trimtab", .num_lines = 1, .fd = -1};
  request.config.flags = direction;
  request.config.num_attrs = direction == GPIO_V2_LINE_FLAG_OUTPUT;
  request.config.attrs[0].attr.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES;
  request.config.attrs[0].attr.values = high;
  request.config.attrs[0].mask = 1;

  const int file = board_open(O_RDWR, "/dev/gpiochip%d", chip);
  if (file >= 0 && ioctl(file, GPIO_V2_GET_LINE_IOCTL, &request) != 0) {
    board_give_up("cannot have a GPIO line");
  }
  close(file);
  keep(LINE, chip, line, request.fd);
}

void board_input_init(int chip, int line) {
  request_line(chip, line, GPIO_V2_LINE_FLAG_INPUT, 0);
}

uint8_t board_input_read(int chip, int line) {
  struct gpio_v2_line_values values = {.mask = 1};
  const int file = file_of(LINE, chip, line);
  expect(file < 0 || ioctl(file, GPIO_V2_LINE_GET_VALUES_IOCTL, &values) == 0);
  return values.bits & 1;
}

void board_output_init(int chip, int line, uint8_t high) {
  request_line(chip, line, GPIO_V2_LINE_FLAG_OUTPUT, high);
}

void board_output_write(int chip, int line, uint8_t high) {
  struct gpio_v2_line_values values = {.bits = high, .mask = 1};
  const int file = file_of(LINE, chip, line);
  expect(file < 0 || ioctl(file, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) == 0);
}

/* ---- ADC and DAC */

#define IIO "/sys/bus/iio/devices/iio:device%d/"

void board_adc_init(int device, int channel) {
  keep(ADC, device, channel, board_open(O_RDONLY, IIO "in_voltage%d_raw", device, channel));
}

uint32_t board_adc_read(int device, int channel) {
  const uint32_t code = read_number(file_of(ADC, device, channel));
  expect(code >> TRIMTAB_ADC_BITS == 0);
  return code;
}

void board_dac_init(int device, int channel, uint32_t code) {
  keep(DAC, device, channel, board_open(O_WRONLY, IIO "out_voltage%d_raw", device, channel));
  board_dac_write(device, channel, code);
}

void board_dac_write(int device, int channel, uint32_t code) {
  expect(try_to_write(file_of(DAC, device, channel), code));
}

/* ---- PWM */

#define PWM_CHIP "/sys/class/pwm/pwmchip%d/"

void board_pwm_init(int chip, int channel, uint32_t prescaler, uint32_t top, uint32_t high) {
  (void)prescaler;
  /* It fails if the channel is there already. */
  const int exports = board_open(O_WRONLY, PWM_CHIP "export", chip);
  try_to_write(exports, (uint32_t)channel);
  close(exports);

  /* The kernel refuses a period that is shorter than the pulse. */
  const int pulse = board_open(O_WRONLY, PWM_CHIP "pwm%d/duty_cycle", chip, channel);
  keep(PWM, chip, channel, pulse);
  try_to_write(pulse, high);
  set_once(board_open(O_WRONLY, PWM_CHIP "pwm%d/period", chip, channel), top, "PWM period");
  board_pwm_write(chip, channel, top, high);
  set_once(board_open(O_WRONLY, PWM_CHIP "pwm%d/enable", chip, channel), 1, "PWM enable");
}

void board_pwm_write(int chip, int channel, uint32_t top, uint32_t high) {
  (void)top;
  expect(try_to_write(file_of(PWM, chip, channel), high));
}

/* ---- Encoders. Each counter has to count four edges a line, up to a ceiling of 2^n - 1. */

void board_encoder_init(int counter) {
  const int file = board_open(O_RDONLY, "/sys/bus/counter/devices/counter%d/count0/count", counter);
  keep(COUNTER, counter, 0, file);
  counter_zeros[counter % MOST_CHANNELS] = (uint16_t)read_number(file);
}

uint16_t board_encoder_read(int counter) {
  const uint32_t count = read_number(file_of(COUNTER, counter, 0));
  return (uint16_t)(count - counter_zeros[counter % MOST_CHANNELS]);
}

/* ---- SPI */

void board_spi_init(int bus) {
  keep(SPI, bus, 0, board_open(O_RDWR, "/dev/spidev%d.0", bus));
}

void board_spi_begin(int bus, uint32_t hertz) {
  (void)bus;
  spi_hertz = hertz;
}

void board_spi_exchange(int bus, uint8_t* bytes, uint16_t size) {
  const struct spi_ioc_transfer transfer = {.tx_buf = (uintptr_t)bytes,
                                            .rx_buf = (uintptr_t)bytes,
                                            .len = size,
                                            .speed_hz = spi_hertz,
                                            .bits_per_word = 8};
  const int file = file_of(SPI, bus, 0);
  expect(file < 0 || ioctl(file, SPI_IOC_MESSAGE(1), &transfer) >= 0);
}
