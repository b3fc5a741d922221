#include "engine.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

/* As long as the bench's own reader allows: the snapshot of the largest pack. */
#ifndef LONGEST_LINE
#define LONGEST_LINE (1 << 17)
#endif

#define PIECE_SIZE 512
#define MOST_REFUSALS 5

static size_t cap, live, peak;
static double allocations;
static size_t refused_size;
static int refusals;

/* Duktape collects garbage and asks again. When that does not help it has no memory for an error either, and may
   hang, so the end is called here. */
static void note_refusal(size_t size) {
  refusals = size == refused_size ? refusals + 1 : 1;
  refused_size = size;
  if (refusals == MOST_REFUSALS) platform_fatal("no memory left: the script is too large for this device's RAM");
}

static void *counted_realloc(void *unused, void *block, size_t size) {
  (void)unused;
  size_t before = block ? malloc_usable_size(block) : 0;
  if (size == 0) {
    free(block);
    live -= before;
    return NULL;
  }
  if (cap && live - before + size > cap) return NULL;
  block = realloc(block, size);
  if (!block) {
    note_refusal(size);
    return NULL;
  }
  if (size == refused_size) refused_size = 0;
  allocations++;
  live += malloc_usable_size(block) - before;
  if (live > peak) peak = live;
  return block;
}

static void *counted_alloc(void *unused, size_t size) { return counted_realloc(unused, NULL, size); }

static void counted_free(void *unused, void *block) { counted_realloc(unused, block, 0); }

static void on_fatal(void *unused, const char *message) {
  (void)unused;
  platform_fatal(message ? message : "fatal error");
}

static void write_line(const char *text) {
  platform_write(text, strlen(text));
  platform_write("\n", 1);
}

static duk_ret_t native_print(duk_context *context) {
  write_line(duk_to_string(context, 0));
  return 0;
}

/* Null at the end of input. Noise is kept printable, and of an overlong line only the end is kept.
   The line is gathered in pieces on the engine's stack, so that a rare long one does not hold RAM all the time. */
static duk_ret_t native_read_line(duk_context *context) {
  static char piece[PIECE_SIZE];
  size_t length = 0;
  for (int byte; (byte = platform_read()) != '\n';) {
    if (byte < 0) {
      duk_push_null(context);
      return 1;
    }
    if (length == sizeof piece) {
      duk_require_stack(context, 2);
      duk_push_lstring(context, piece, length);
      length = 0;
    }
    if (byte == '$' || duk_get_top(context) == LONGEST_LINE / PIECE_SIZE) {
      duk_set_top(context, 0);
      length = 0;
    }
    if (byte != '\r') piece[length++] = byte >= ' ' && byte <= '~' ? (char)byte : '?';
  }
  duk_push_lstring(context, piece, length);
  if (duk_get_top(context) > 1) duk_concat(context, duk_get_top(context));
  return 1;
}

static duk_ret_t give(duk_context *context, double value) {
  duk_push_number(context, value);
  return 1;
}

static duk_ret_t native_counter(duk_context *context) { return give(context, platform_counter()); }

static duk_ret_t native_allocations(duk_context *context) { return give(context, allocations); }

static duk_ret_t native_peak_bytes(duk_context *context) { return give(context, (double)peak); }

static duk_ret_t native_heap_bytes(duk_context *context) {
  duk_gc(context, 0);
  duk_gc(context, DUK_GC_COMPACT);
  return give(context, (double)live);
}

static const duk_function_list_entry NATIVES[] = {
    {"print", native_print, 1},
    {"readLine", native_read_line, 0},
    {"counter", native_counter, 0},
    {"allocations", native_allocations, 0},
    {"heapBytes", native_heap_bytes, 0},
    {"peakBytes", native_peak_bytes, 0},
    {NULL, NULL, 0},
};

duk_context *engine_create(size_t cap_bytes) {
  duk_context *context = duk_create_heap(counted_alloc, counted_realloc, counted_free, NULL, on_fatal);
  if (!context) platform_fatal("no memory for the engine");
  /* Only now: Duktape does not survive a failure while it builds its heap. */
  cap = cap_bytes;
  duk_push_global_object(context);
  duk_put_function_list(context, -1, NATIVES);
  duk_pop(context);
  return context;
}

int engine_run(duk_context *context) {
  int failed;
  do failed = duk_pcall(context, 0) != DUK_EXEC_SUCCESS;
  while (!failed && duk_is_function(context, -1));
  cap = failed ? 0 : cap;
  if (failed) write_line(duk_safe_to_string(context, -1));
  duk_pop(context);
  return failed;
}
