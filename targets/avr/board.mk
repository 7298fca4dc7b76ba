BOARD_CC = avr-gcc
BOARD_FLAGS = -mmcu=$(MCU) -DF_CPU=$(CLOCK)UL -mrelax
BOARD_SOURCES = board/board.c
# avr-libc's floating point is in libm, and is faster than the compiler's.
BOARD_LINK = -lm

include board/chip.mk
