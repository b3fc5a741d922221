/* A script in flash. Its functions and strings are laid out as Duktape has them in RAM, and are used where they lie. */
#ifndef SHELLGAUGE_IMAGE_H
#define SHELLGAUGE_IMAGE_H

#include <stdint.h>

/* Changes with the layout, with opcodes.h, and with any option in config.h that changes the bytecode. */
#define IMAGE_FORMAT 0x33494753 /* "SGI3" */

typedef struct {
  /* The number of bytes after this word. */
  uint32_t length;
  uint32_t format;
  /* The address at which the image must lie, and that of its outermost function. */
  uint32_t origin, program;
  /* The addresses of all its strings, ordered by length and then by their bytes. */
  uint32_t string_count, strings[];
} Image;

/* The board's sizes of Duktape's structures. The writer's own differ, as its pointers are wider. */
enum { STRING_B = 12, BUFFER_B = 16, OBJECT_B = 24, ARRAY_B = 32, FUNCTION_B = 48 };

/* A flag for each string by which the script calls a method, and one for each object that was ever given such a key.
   Other objects need not be searched for a method. Duktape's own uses of these bits are switched off in config.h. */
#define NAMES_A_METHOD DUK_HSTRING_FLAG_PINNED_LITERAL
#define MAY_HOLD_METHODS DUK_HOBJECT_FLAG_NOTAIL

#endif
