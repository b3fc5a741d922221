/* The link fails if the firmware outgrows 256 KB of flash. The script is flashed after it. ram_size is --ram. */
MEMORY {
  FLASH (rx)  : ORIGIN = 0x00000000, LENGTH = 256K
  SCRIPT (r)  : ORIGIN = 0x00040000, LENGTH = 256K
  RAM (rwx)   : ORIGIN = 0x20000000, LENGTH = ram_size
}

STACK_SIZE = 10K;

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
  .ARM.exidx : { *(.ARM.exidx*) } > FLASH
  /* The stack comes first, so that an overflow faults instead of corrupting the heap. */
  .stack (NOLOAD) : { stack_end = .; . += STACK_SIZE; stack_top = .; } > RAM
  .data : ALIGN(8) { data_start = .; *(.data*) . = ALIGN(8); data_end = .; } > RAM AT > FLASH
  /* Without its own load address it would follow .data into flash, and overlap the script. */
  .bss (NOLOAD) : ALIGN(8) { bss_start = .; *(.bss*) *(COMMON) . = ALIGN(8); bss_end = .; } > RAM AT > RAM
  data_image = LOADADDR(.data);
  heap_end = ORIGIN(RAM) + LENGTH(RAM);
  script_image = ORIGIN(SCRIPT);
}
