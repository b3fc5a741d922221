/* A Duktape heap with a counting allocator, for any platform that provides the four functions below. */
#ifndef SHELLGAUGE_ENGINE_H
#define SHELLGAUGE_ENGINE_H

#include "duktape.h"

/* The next byte from the link, or -1 at its end. */
int platform_read(void);
void platform_write(const char *bytes, size_t count);
/* A count that only rises: instructions where they can be counted, otherwise nanoseconds. */
double platform_counter(void);
void platform_fatal(const char *message);

/* Scripts get print, readLine, counter, allocations, heapBytes and peakBytes. A cap of 0 is no cap. */
duk_context *engine_create(size_t cap_bytes);
/* Calls the function on top of the stack. If that ends in a function, it is called next, when the script's
   set-up code has been freed. On an error, prints it and returns non-zero. */
int engine_run(duk_context *context);

#endif
