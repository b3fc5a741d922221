/* Reset, memory and the main program: the same on any Cortex-M4. */
#include <stdint.h>
#include <string.h>

#include "board-duktape.h"
#include "board.h"
#include "engine.h"

#define CPACR (*(volatile uint32_t *)0xE000ED88)
#define AIRCR (*(volatile uint32_t *)0xE000ED0C)
#define RESET_REQUEST 0x05FA0004

extern char stack_top[], stack_end[], data_start[], data_end[], data_image[], bss_start[], bss_end[];
void heap_start(void);

/* A board restarts. The emulator is told to exit instead, so the bench need not wait for a time-out. */
void platform_fatal(const char *message) {
  platform_write(message, strlen(message));
  /* The spare line breaks push the last of the message out of the UART before the reset. */
  platform_write("\n\n\n", 3);
  AIRCR = RESET_REQUEST;
  for (;;) __asm__ volatile("wfi");
}

/* Only the C library's own heap would ask, and heap.c takes its place. */
void *_sbrk(ptrdiff_t change) {
  (void)change;
  return (void *)-1;
}

/* Deletes the own properties of the object on top of the stack, if it is one, and pops it. */
static void empty_object(duk_context *context) {
  if (duk_is_object(context, -1)) {
    duk_enum(context, -1, DUK_ENUM_OWN_PROPERTIES_ONLY | DUK_ENUM_INCLUDE_NONENUMERABLE);
    while (duk_next(context, -1, 0)) {
      duk_dup_top(context);
      duk_def_prop(context, -4, DUK_DEFPROP_FORCE | DUK_DEFPROP_SET_CONFIGURABLE);
      duk_del_prop(context, -3);
    }
    duk_pop(context);
    duk_compact(context, -1);
  }
  duk_pop(context);
}

/* Debian's Duktape cannot be built without these, and they hold heap. */
static void drop_unused_built_ins(duk_context *context) {
  static const char *const UNUSED[] = {
      "Date", "Reflect", "CBOR", "TextDecoder", "TextEncoder", "Duktape", "Symbol", "Proxy", "Buffer", "ArrayBuffer",
      "DataView", "Int8Array", "Uint8Array", "Uint8ClampedArray", "Int16Array", "Uint16Array", "Int32Array",
      "Uint32Array", "Float32Array", "Float64Array"};
  for (size_t i = 0; i < sizeof UNUSED / sizeof *UNUSED; i++) {
    duk_get_global_string(context, UNUSED[i]);
    duk_get_prop_string(context, -1, "prototype");
    empty_object(context);
    empty_object(context);
  }
}

static void check_image(void) {
  if (script_image.length == 0 || script_image.length == UINT32_MAX) platform_fatal("no script is flashed");
  if (script_image.format != IMAGE_FORMAT) platform_fatal("no script for this firmware is flashed: bundle it again");
  if (script_image.origin != (uint32_t)&script_image)
    platform_fatal("no script for this address is flashed: set SCRIPT in memory.ld, and bundle it again");
}

static void __attribute__((noinline)) run_script(void) {
  static const char BANNER[] = "Shellgauge firmware\n";
  board_start();
  platform_write(BANNER, sizeof BANNER - 1);
  check_image();
  duk_context *context = engine_create(0);
  drop_unused_built_ins(context);
  duk_gc(context, 0);
  reserve_for_calls(context);
  push_image_program(context);
  platform_fatal(engine_run(context) ? "script failed" : "script ended");
}

void on_reset(void) {
  /* The hard-float calling convention uses the FPU's registers. */
  CPACR |= 0xF << 20;
  __asm__ volatile("dsb; isb");
  memcpy(data_start, data_image, (size_t)(data_end - data_start));
  memset(bss_start, 0, (size_t)(bss_end - bss_start));
  heap_start();
  run_script();
}

__attribute__((used)) static void name_fault(const char *stack) {
  platform_fatal(stack < stack_end ? "processor fault: the stack overflowed; raise STACK_SIZE in memory.ld" : "processor fault");
}

/* The stack may be what failed, so it is begun again. */
__attribute__((naked)) static void on_fault(void) { __asm__("mov r0, sp; ldr r1, =stack_top; mov sp, r1; b name_fault"); }

__attribute__((section(".vectors"), used)) static const void *const VECTORS[] = {
    stack_top, on_reset, on_fault, on_fault, on_fault, on_fault, on_fault,
};
