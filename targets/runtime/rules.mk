# Builds a controller's firmware. The board's board.mk names the compiler and its flags.
#
#   make                firmware.elf, with any user*.c in it
#   make BAUD=57600     the speed of the link
#   make LINK=0         no link
#   make OVERRUNS=5     so many overruns close together are no fault; with -1, none is
#
# After a change of these, run `make clean`.

include board/board.mk

BAUD ?= 115200
OVERRUNS ?= 0
OPTIMISE ?= -O2

# Contraction would change the law's bits.
FLAGS = -std=gnu99 -ffp-contract=off $(OPTIMISE) -g -Wall -Wextra -ffunction-sections \
        -fdata-sections -Ulinux -Uunix -UAVR -iquote glue -iquote board -iquote runtime -idirafter . \
        -DTRIMTAB_LINK_BAUD=$(BAUD)UL \
        -DTRIMTAB_OVERRUNS=$(OVERRUNS) $(if $(LINK),-DTRIMTAB_LINK=$(LINK)) $(BOARD_FLAGS) \
        $(LAW_FLAGS) $(USER_FLAGS)
HEADERS = $(wildcard *.h glue/*.h board/*.h runtime/*.h)

FIRMWARE = $(LAW) glue/controller.c glue/wiring.c $(wildcard runtime/*.c user*.c) $(BOARD_START) \
           $(BOARD_SOURCES)
PROBE ?= $(LAW) glue/replay.c runtime/utilities.c
objects = $(patsubst %.c,objects/%.o,$(1))
link = $(BOARD_CC) $(BOARD_FLAGS) -Wl,--gc-sections -o $@ $^ $(LAW_LIBRARIES) $(USER_LIBRARIES) \
       $(BOARD_LINK)

.PHONY: all clean
.DELETE_ON_ERROR:
.DEFAULT_GOAL := all

all: firmware.elf

firmware.elf: $(call objects,$(FIRMWARE))
	$(link)

# What `trimtab verify` runs: the same object code of the law, with no pins and no timer.
probe.elf: $(call objects,$(PROBE) $(BOARD_START) board/probe.c)
	$(link)

objects/%.o: %.c $(HEADERS)
	@mkdir -p $(@D)
	$(BOARD_CC) $(FLAGS) -c -o $@ $<

clean:
	rm -rf objects firmware.elf probe.elf
