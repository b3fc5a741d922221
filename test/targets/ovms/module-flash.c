/* Gives the stand-in `readFlash(path)`. As in the firmware, a file is in the heap only once it has been loaded. */
#include <stdio.h>

#include "engine.h"

duk_context *__real_engine_create(size_t cap_bytes);

static duk_ret_t read_flash(duk_context *context) {
  static char text[1 << 17];
  FILE *file = fopen(duk_require_string(context, 0), "rb");
  if (!file) platform_fatal("cannot read the flash");
  duk_push_lstring(context, text, fread(text, 1, sizeof text, file));
  fclose(file);
  return 1;
}

duk_context *__wrap_engine_create(size_t cap_bytes) {
  duk_context *context = __real_engine_create(cap_bytes);
  duk_push_c_function(context, read_flash, 1);
  duk_put_global_string(context, "readFlash");
  return context;
}
