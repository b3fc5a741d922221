#ifndef SHELLGAUGE_BOARD_DUKTAPE_H
#define SHELLGAUGE_BOARD_DUKTAPE_H

#include "duktape.h"
#include "image.h"

/* Placed by memory.ld. It must have been checked before the engine is made, whose strings it holds. */
extern const Image script_image;

/* Pushes the image's outermost function. */
void push_image_program(duk_context *context);

#endif
