# `make CC=aarch64-linux-gnu-gcc` builds for another machine.
BOARD_CC = $(CC)
BOARD_FLAGS = -pthread -D_GNU_SOURCE
BOARD_SOURCES = board/board.c board/drivers.c board/ports.c
BOARD_LINK = -lm

# Without a real-time kernel, late ticks are common. They are counted, and are no fault.
OVERRUNS ?= -1
