BOARD_CC = avr-gcc
BOARD_FLAGS = -mmcu=$(MCU) -DF_CPU=$(CLOCK)UL -mrelax
BOARD_SOURCES = board/board.c
# avr-libc's floating point is in libm, and is faster than the compiler's.
BOARD_LINK = -lm $(REGIONS)
# Variables have to leave room for the stack.
REGIONS = -Wl,--defsym=__TEXT_REGION_LENGTH__=$(FLASH),--defsym=__DATA_REGION_LENGTH__=$(RAM)-256

include board/chip.mk
