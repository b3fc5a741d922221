/* Included before everything else, to make the Duktape host count its heap as an OVMS module does. */
#define DUK_COMPILING_DUKTAPE
#define DUK_SINGLE_FILE
#include <malloc.h>

#include "duk_config.h"

/* The module's allocator gives out whole blocks, and keeps a header in the first. */
#define BLOCK_B 32
#define HEADER_B 4
#define malloc_usable_size(block) ((malloc_usable_size(block) + HEADER_B + BLOCK_B - 1) / BLOCK_B * BLOCK_B)

/* The emulated processor has no clock. */
#define clock_gettime(clock, time) memset(time, 0, sizeof *(time))
