# `make CRYSTAL=8` takes the clock from a crystal of so many MHz. Without one it is the chip's own
# oscillator, which is within 1 % at 25 degrees.
BOARD_CC = arm-none-eabi-gcc
BOARD_FLAGS = -mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard \
              $(if $(CRYSTAL),-DBOARD_CRYSTAL=$(CRYSTAL))
BOARD_START = board/startup.c
BOARD_SOURCES = board/board.c board/drivers.c
BOARD_LINK = -nostartfiles --specs=nano.specs --specs=nosys.specs -Tboard/memory.ld -lm
