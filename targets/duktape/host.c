/* Runs scripts on Duktape:      host [--cap BYTES] SCRIPT...
   or compiles one to bytecode:  host --compile SCRIPT OUTPUT */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "engine.h"

int platform_read(void) { return getchar(); }

void platform_write(const char *bytes, size_t count) {
  fwrite(bytes, 1, count, stdout);
  if (count > 0 && bytes[count - 1] == '\n') fflush(stdout);
}

double platform_counter(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
}

void platform_fatal(const char *message) {
  fprintf(stderr, "%s\n", message);
  exit(1);
}

/* Leaves the script's function on the stack. */
static void compile(duk_context *context, const char *path) {
  FILE *file = fopen(path, "rb");
  if (!file || fseek(file, 0, SEEK_END) != 0) platform_fatal("cannot read the script");
  size_t size = (size_t)ftell(file);
  char *source = malloc(size + 1);
  rewind(file);
  if (!source || fread(source, 1, size, file) != size) platform_fatal("cannot read the script");
  fclose(file);
  if (duk_pcompile_lstring(context, 0, source, size) != 0) platform_fatal(duk_safe_to_string(context, -1));
  free(source);
}

static int write_bytecode(const char *script, const char *output) {
  duk_context *context = engine_create(0);
  compile(context, script);
  duk_dump_function(context);
  duk_size_t size;
  void *bytecode = duk_get_buffer(context, -1, &size);
  FILE *file = fopen(output, "wb");
  if (!file || fwrite(bytecode, 1, size, file) != size || fclose(file) != 0) platform_fatal("cannot write the bytecode");
  return 0;
}

int main(int count, char **arguments) {
  if (count == 4 && strcmp(arguments[1], "--compile") == 0) return write_bytecode(arguments[2], arguments[3]);
  int has_cap = count > 2 && strcmp(arguments[1], "--cap") == 0;
  duk_context *context = engine_create(has_cap ? strtoul(arguments[2], NULL, 10) : 0);
  for (int i = has_cap ? 3 : 1; i < count; i++) {
    compile(context, arguments[i]);
    if (engine_run(context)) return 1;
  }
  return 0;
}
