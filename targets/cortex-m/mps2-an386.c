/* Arm's MPS2 AN386 board, as QEMU emulates it. To port the firmware, replace this file and memory.ld. */
#include <stdint.h>

#include "board.h"
#include "engine.h"

typedef struct {
  volatile uint32_t data, state, control, interrupts, baud_divider;
} Uart;

typedef struct {
  volatile uint32_t control, value, reload;
} Timer;

#define UART ((Uart *)0x40004000)
#define TIMER ((Timer *)0x40000000)
#define MPU_CONTROL (*(volatile uint32_t *)0xE000ED94)
#define MPU_BASE (*(volatile uint32_t *)0xE000ED9C)
#define MPU_ATTRIBUTES (*(volatile uint32_t *)0xE000EDA0)
#define NVIC_ENABLE (*(volatile uint32_t *)0xE000E100)
#define NVIC_CLEAR_PENDING (*(volatile uint32_t *)0xE000E280)

enum { SEND_FULL = 1, RECEIVED = 2 };
enum { SEND_ON = 1, RECEIVE_ON = 2, RECEIVE_INTERRUPT_ON = 8 };
enum { RECEIVE_IRQ = 1 << 0 };
enum { REGION_0 = 16, REGION_1, ON = 1, REST_AS_USUAL = 4 };
enum { NO_ACCESS = 0, READ_ONLY = 6 << 24, CACHEABLE = 1 << 17, SIZE_4_MB = 21 << 1 };

/* Under QEMU's "-icount shift=0", the 25 MHz timer ticks once in this many instructions. */
#define INSTRUCTIONS_PER_TICK 40

void board_start(void) {
  /* This board has RAM where others have flash. A write to it must fault here, as it would fail there. */
  MPU_BASE = REGION_0;
  MPU_ATTRIBUTES = READ_ONLY | CACHEABLE | SIZE_4_MB | ON;
  /* Nor would anything else stop a stack that ran off the bottom of the RAM. */
  MPU_BASE = 0x1FC00000 | REGION_1;
  MPU_ATTRIBUTES = NO_ACCESS | SIZE_4_MB | ON;
  MPU_CONTROL = REST_AS_USUAL | ON;
  /* The receive interrupt stays masked. It only wakes the processor. */
  __asm__ volatile("cpsid i");
  UART->baud_divider = 25000000 / 115200;
  UART->control = SEND_ON | RECEIVE_ON | RECEIVE_INTERRUPT_ON;
  NVIC_ENABLE = RECEIVE_IRQ;
  /* QEMU delivers no input until the data register has been read once. */
  (void)UART->data;
  TIMER->reload = TIMER->value = UINT32_MAX;
  TIMER->control = 1;
}

int platform_read(void) {
  while (!(UART->state & RECEIVED)) {
    UART->interrupts = RECEIVED;
    NVIC_CLEAR_PENDING = RECEIVE_IRQ;
    if (!(UART->state & RECEIVED)) __asm__ volatile("wfi");
  }
  return (int)(UART->data & 0xFF);
}

void platform_write(const char *bytes, size_t count) {
  for (size_t i = 0; i < count; i++) {
    while (UART->state & SEND_FULL) continue;
    UART->data = (uint8_t)bytes[i];
  }
}

double platform_counter(void) {
  static uint32_t last = UINT32_MAX;
  static uint64_t ticks;
  uint32_t now = TIMER->value;
  ticks += last - now;
  last = now;
  return (double)(ticks * INSTRUCTIONS_PER_TICK);
}
