/* Included before everything else: Debian's Duktape configuration, trimmed for a microcontroller. */
#define DUK_COMPILING_DUKTAPE
#define DUK_SINGLE_FILE
#include "duk_config.h"

/* Built-in functions cost no heap, and integers no soft-float arithmetic. */
#define DUK_USE_LIGHTFUNC_BUILTINS
#define DUK_USE_FASTINT
#undef DUK_USE_HOBJECT_HASH_PART
#undef DUK_USE_LITCACHE_SIZE

/* A string table that grew would need one large block from a heap that is in pieces by then. */
#undef DUK_USE_STRTAB_MINSIZE
#define DUK_USE_STRTAB_MINSIZE 512
#undef DUK_USE_STRTAB_MAXSIZE
#define DUK_USE_STRTAB_MAXSIZE 512

/* In 384 KB, no count or length needs more than 16 bits. */
#undef DUK_USE_REFCOUNT32
#define DUK_USE_REFCOUNT16
#define DUK_USE_STRHASH16
#define DUK_USE_STRLEN16
#define DUK_USE_OBJSIZES16
#undef DUK_USE_HSTRING_ARRIDX

/* Errors need no names or line numbers. */
#undef DUK_USE_FUNC_NAME_PROPERTY
#undef DUK_USE_PC2LINE
#undef DUK_USE_TRACEBACKS
#undef DUK_USE_FUNC_FILENAME_PROPERTY
#undef DUK_USE_JSON_STRINGIFY_FASTPATH

/* There is no clock and no time zone. */
#undef DUK_USE_DATE_GET_NOW
#undef DUK_USE_DATE_NOW_TIME
#undef DUK_USE_DATE_NOW_GETTIMEOFDAY
#undef DUK_USE_DATE_GET_LOCAL_TZOFFSET
#undef DUK_USE_DATE_TZO_GMTIME
#undef DUK_USE_DATE_TZO_GMTIME_R
#define DUK_USE_DATE_GET_NOW(context) 0.0
#define DUK_USE_DATE_GET_LOCAL_TZOFFSET(time) 0

/* Each read of a property moves one value on the engine's stack, which the small C library does byte by byte. */
static inline void move_memory(void *to, const void *from, size_t size) {
  typedef uint32_t __attribute__((may_alias)) word;
  if (size == 2 * sizeof(word) && ((uintptr_t)to | (uintptr_t)from) % sizeof(word) == 0) {
    word low = ((const word *)from)[0], high = ((const word *)from)[1];
    ((word *)to)[0] = low;
    ((word *)to)[1] = high;
  } else if (size > 0) {
    memmove(to, from, size);
  }
}
#undef DUK_MEMMOVE
#define DUK_MEMMOVE move_memory
