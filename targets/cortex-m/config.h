/* Included before everything else: Debian's Duktape configuration, trimmed for a microcontroller. */
#define DUK_COMPILING_DUKTAPE
#define DUK_SINGLE_FILE
#include "duk_config.h"

/* Built-in functions cost no heap, and integers no soft-float arithmetic. */
#define DUK_USE_LIGHTFUNC_BUILTINS
#define DUK_USE_FASTINT
#undef DUK_USE_HOBJECT_HASH_PART
#undef DUK_USE_LITCACHE_SIZE

/* Garbage is marked and swept. A step makes none, and would only pay for counting references. */
#undef DUK_USE_REFERENCE_COUNTING
#undef DUK_USE_DOUBLE_LINKED_HEAP
#undef DUK_USE_MARK_AND_SWEEP_RECLIMIT
#define DUK_USE_MARK_AND_SWEEP_RECLIMIT 24

/* The fast path has only plain calls. image.h takes the flag that this leaves unused. */
#undef DUK_USE_TAILCALL

/* Most strings are in flash. A table that grew would need one large block from a heap that is in pieces by then. */
#undef DUK_USE_STRTAB_MINSIZE
#define DUK_USE_STRTAB_MINSIZE 128
#undef DUK_USE_STRTAB_MAXSIZE
#define DUK_USE_STRTAB_MAXSIZE 128
/* A string's length in characters is not kept, as one in flash could not be given it later. */
#undef DUK_USE_HSTRING_CLEN

/* Arrays and objects grow in small steps, so that little is left spare. */
#undef DUK_USE_HOBJECT_ARRAY_MINGROW_DIVISOR
#define DUK_USE_HOBJECT_ARRAY_MINGROW_DIVISOR 16
#undef DUK_USE_HOBJECT_ENTRY_MINGROW_DIVISOR
#define DUK_USE_HOBJECT_ENTRY_MINGROW_DIVISOR 16

/* No length needs more than 16 bits. */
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
