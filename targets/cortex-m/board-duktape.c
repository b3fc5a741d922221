/* Duktape as the board has it. The parts below need its private structures, so they are compiled as one with it.
   patches.ts puts the calls to them into a copy of its source. */
#include "board-duktape.h"

struct duk_activation;
struct duk_hcompfunc;
struct duk_hstring;
static int reads_this(struct duk_hcompfunc *function);
static uint32_t *run_fast_path(duk_context *thread, struct duk_activation *entry, uint32_t *pc);
static inline uint32_t as_duktape_has_it(uint32_t word);
static struct duk_hstring *find_image_string(const uint8_t *bytes, uint32_t length);

/* A step spends almost no time in Duktape's own code, so that is made small. */
#pragma GCC push_options
#pragma GCC optimize("Os")
#include PATCHED_DUKTAPE
#pragma GCC pop_options

#include "opcodes.h"
#include "values.c"

#include "add-multiply.c"
#include "calls.c"
#include "properties.c"

#include "fast-path.c"

/* The linker sends Duktape's and libm's sums here too. The C library's own misround some differences of operands whose
   exponents are 33 apart. */
#define WRAP(name, quickly) \
  uint64_t __real_##name(uint64_t a, uint64_t b); \
  uint64_t __wrap_##name(uint64_t a, uint64_t b) { \
    Value result; \
    return quickly(of_bits(a), of_bits(b), &result) ? bits_in(result) : __real_##name(a, b); \
  }
WRAP(__aeabi_dadd, add_quickly)
WRAP(__aeabi_dsub, subtract_quickly)

_Static_assert(sizeof(duk_tval) == sizeof(Value) && sizeof(duk_hstring) == STRING_B &&
                   sizeof(duk_hbuffer_fixed) == BUFFER_B && sizeof(duk_hobject) == OBJECT_B &&
                   sizeof(duk_harray) == ARRAY_B && sizeof(duk_hcompfunc) == FUNCTION_B &&
                   DUK_HOBJECT_E_FLAG_PADDING(1) == 7,
               "write-image.c lays out Duktape's structures otherwise");

static int reads_this(duk_hcompfunc *function) {
  for (duk_instr_t *pc = function->bytecode; pc < DUK_HCOMPFUNC_GET_CODE_END(NULL, function); pc++)
    if (DUK_DEC_OP(*pc) == DUK_OP_LDTHIS) return 1;
  return 0;
}

/* Equal strings must be one string, so the image is asked before any is made. */
static duk_hstring *find_image_string(const uint8_t *bytes, uint32_t length) {
  for (uint32_t low = 0, high = script_image.string_count; low < high;) {
    uint32_t middle = (low + high) / 2;
    duk_hstring *string = (duk_hstring *)script_image.strings[middle];
    int order = (int)length - (int)DUK_HSTRING_GET_BYTELEN(string);
    if (order == 0 && length > 0) order = memcmp(bytes, DUK_HSTRING_GET_DATA(string), length);
    if (order == 0) return string;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return NULL;
}

/* More than the estimator ever needs. A collection keeps them. */
enum { NESTED_CALLS = 20, NESTED_LOOPS = 8, STACKED_VALUES = 256 };

void reserve_for_calls(duk_context *context) {
  duk_require_stack(context, STACKED_VALUES);
  for (int i = 0; i < NESTED_CALLS; i++) duk_hthread_activation_free(context, duk__hthread_activation_alloc_slow(context));
  for (int i = 0; i < NESTED_LOOPS; i++) duk_hthread_catcher_free(context, duk__hthread_catcher_alloc_slow(context));
}

void push_image_program(duk_context *context) {
  duk_hobject *globals = context->builtins[DUK_BIDX_GLOBAL_ENV];
  duk_js_push_closure(context, (duk_hcompfunc *)script_image.program, globals, globals, 0);
}
