/* The STM32F405's flash, and its main RAM with the stack at the top. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 1024K
  RAM (rw)   : ORIGIN = 0x20000000, LENGTH = 128K
}

ENTRY(board_reset)

SECTIONS {
  .text : {
    KEEP(*(.vectors))
    *(.text .text.* .rodata .rodata.*)
    . = ALIGN(8);
  } > FLASH

  .ARM.exidx : { *(.ARM.exidx*) } > FLASH

  .data : ALIGN(8) {
    board_data_begin = .;
    *(.data .data.*)
    . = ALIGN(8);
    board_data_end = .;
  } > RAM AT > FLASH
  board_data_image = LOADADDR(.data);

  .bss (NOLOAD) : ALIGN(8) {
    board_zeros_begin = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(8);
    board_zeros_end = .;
    end = .;
  } > RAM

  board_stack_top = ORIGIN(RAM) + LENGTH(RAM);
  ASSERT(board_stack_top - board_zeros_end >= 2K, "too little RAM is left for the stack")
}
