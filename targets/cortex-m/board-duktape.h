#ifndef SHELLGAUGE_BOARD_DUKTAPE_H
#define SHELLGAUGE_BOARD_DUKTAPE_H

#include "duktape.h"
#include "image.h"

/* Placed by memory.ld. It must have been checked before the engine is made, whose strings it holds. */
extern const Image script_image;

/* Makes the records and the stack that calls need. Otherwise the first steps would, and might wait for a collection. */
void reserve_for_calls(duk_context *context);

/* Pushes the image's outermost function. */
void push_image_program(duk_context *context);

#endif
