/* Compiles a script, on the host, to the image that the firmware runs from flash:  write-image SCRIPT ORIGIN OUTPUT
   Everything in it is marked as reachable, so the board's collector neither follows nor changes it. */
#include "duktape.c"

#include "engine.h"
#include "image.h"
#include "tidy-bytecode.c"

#define LARGEST_IMAGE_B (4 << 20)
#define HIGH_WORD(tag) ((uint32_t)(tag) << 16)
/* The board packs a value into a double. These are its tags. */
enum { INTEGER = 0xFFF1, UNUSED = 0xFFF2, NULL_VALUE = 0xFFF4, STRING = 0xFFF8, OBJECT = 0xFFF9 };

static uint32_t words[LARGEST_IMAGE_B / 4];
static Image *const image = (Image *)words;
static uint32_t used_B;
static duk_hstring **strings;

int platform_read(void) { return -1; }
void platform_write(const char *bytes, size_t count) { fwrite(bytes, 1, count, stderr); }
double platform_counter(void) { return 0; }

void platform_fatal(const char *message) {
  fprintf(stderr, "%s\n", message);
  exit(1);
}

static uint32_t *reserve(size_t size_B, uint32_t alignment_B) {
  uint32_t start = (used_B + alignment_B - 1) & -alignment_B;
  used_B = start + size_B;
  if (used_B > LARGEST_IMAGE_B) platform_fatal("the script is too large for any flash");
  return words + start / 4;
}

static uint32_t address_of(const uint32_t *place) { return image->origin + 4 * (uint32_t)(place - words); }

static uint32_t flags_of(const void *header) { return ((duk_heaphdr *)header)->h_flags | DUK_HEAPHDR_FLAG_REACHABLE; }

static int compare_strings(const void *a, const void *b) {
  duk_hstring *left = *(duk_hstring **)a, *right = *(duk_hstring **)b;
  int longer = (int)DUK_HSTRING_GET_BYTELEN(left) - (int)DUK_HSTRING_GET_BYTELEN(right);
  return longer ? longer : memcmp(DUK_HSTRING_GET_DATA(left), DUK_HSTRING_GET_DATA(right), DUK_HSTRING_GET_BYTELEN(left));
}

/* The engine's own strings go in too, which saves the board their RAM. */
static void write_strings(duk_heap *heap) {
  for (uint32_t bucket = 0; bucket < heap->st_size; bucket++) {
    for (duk_hstring *string = heap->strtable[bucket]; string; string = string->hdr.h_next) {
      strings = realloc(strings, (image->string_count + 1) * sizeof *strings);
      strings[image->string_count++] = string;
    }
  }
  qsort(strings, image->string_count, sizeof *strings, compare_strings);
  reserve(sizeof(Image) + 4 * image->string_count, 4);
  for (uint32_t i = 0; i < image->string_count; i++) {
    uint32_t length = DUK_HSTRING_GET_BYTELEN(strings[i]);
    uint32_t *out = reserve(STRING_B + length + 1, 4);
    /* Counting its characters flags a string that is all ASCII. */
    DUK_HSTRING_GET_CHARLEN(strings[i]);
    /* The upper half is a hash, which differs from run to run and is of no use outside the table. */
    out[0] = flags_of(strings[i]) & 0xFFFF;
    out[1] = length;
    memcpy(out + STRING_B / 4, DUK_HSTRING_GET_DATA(strings[i]), length);
    image->strings[i] = address_of(out);
  }
}

static uint32_t string_address(duk_hstring *string) {
  duk_hstring **found = bsearch(&string, strings, image->string_count, sizeof *strings, compare_strings);
  return image->strings[found - strings];
}

static uint32_t write_object(duk_hobject *object);

static void write_value(duk_tval *value, uint32_t *out) {
  if (DUK_TVAL_IS_STRING(value)) {
    out[0] = string_address(DUK_TVAL_GET_STRING(value));
    out[1] = HIGH_WORD(STRING);
  } else if (DUK_TVAL_IS_OBJECT(value)) {
    out[0] = write_object(DUK_TVAL_GET_OBJECT(value));
    out[1] = HIGH_WORD(OBJECT);
  } else if (DUK_TVAL_IS_FASTINT(value)) {
    int64_t integer = DUK_TVAL_GET_FASTINT(value);
    out[0] = (uint32_t)integer;
    out[1] = HIGH_WORD(INTEGER) | (uint16_t)(integer >> 32);
  } else if (DUK_TVAL_IS_DOUBLE(value)) {
    double number = isnan(DUK_TVAL_GET_DOUBLE(value)) ? NAN : DUK_TVAL_GET_DOUBLE(value);
    memcpy(out, &number, sizeof number);
  } else if (DUK_TVAL_IS_UNUSED(value) || DUK_TVAL_IS_NULL(value)) {
    out[1] = HIGH_WORD(DUK_TVAL_IS_NULL(value) ? NULL_VALUE : UNUSED);
  } else {
    platform_fatal("the script has a constant of an unknown kind");
  }
}

/* The entries' values, their keys and their flags, and then the array part. */
static uint32_t write_properties(duk_hobject *object) {
  uint32_t entries = object->e_next16, array_offset_B = 12 * entries + ((entries + 7) & -8);
  uint32_t *out = reserve(array_offset_B + 8 * object->a_size16, 8);
  for (uint32_t i = 0; i < entries; i++) {
    duk_hstring *key = DUK_HOBJECT_E_GET_KEY(NULL, object, i);
    if (!key) continue;
    write_value(DUK_HOBJECT_E_GET_VALUE_TVAL_PTR(NULL, object, i), out + 2 * i);
    out[2 * entries + i] = string_address(key);
    ((uint8_t *)(out + 3 * entries))[i] = DUK_HOBJECT_E_GET_FLAGS(NULL, object, i);
  }
  for (uint32_t i = 0; i < object->a_size16; i++)
    write_value(DUK_HOBJECT_A_GET_VALUE_PTR(NULL, object, i), out + array_offset_B / 4 + 2 * i);
  return address_of(out);
}

/* One buffer holds the constants, the inner functions and the bytecode. `fields` are those that follow the object's. */
static void write_function(duk_hcompfunc *function, uint32_t *fields) {
  uint32_t constant_count = DUK_HCOMPFUNC_GET_CONSTS_COUNT(NULL, function);
  uint32_t inner_count = DUK_HCOMPFUNC_GET_FUNCS_COUNT(NULL, function);
  uint32_t code_B, *bytecode = tidy_bytecode(function, &code_B);
  uint32_t size_B = 8 * constant_count + 4 * inner_count + code_B;
  uint32_t *buffer = reserve(BUFFER_B + size_B, 8);
  uint32_t *constants = buffer + BUFFER_B / 4, *inner = constants + 2 * constant_count, *code = inner + inner_count;
  buffer[0] = flags_of(function->data);
  buffer[2] = size_B;
  for (uint32_t i = 0; i < constant_count; i++)
    write_value(DUK_HCOMPFUNC_GET_CONSTS_BASE(NULL, function) + i, constants + 2 * i);
  for (uint32_t i = 0; i < inner_count; i++) inner[i] = write_object(function->funcs[i]);
  memcpy(code, bytecode, code_B);
  free(bytecode);
  for (uint32_t i = 0; i < code_B / 4; i++) {
    uint32_t *key = constants + 2 * DUK_DEC_C(code[i]);
    if (DUK_DEC_OP(code[i]) == DUK_OP_GETPROPC_RC && key[1] == HIGH_WORD(STRING))
      words[(key[0] - image->origin) / 4] |= NAMES_A_METHOD;
  }
  fields[0] = address_of(buffer);
  fields[1] = address_of(inner);
  fields[2] = address_of(code);
  fields[5] = function->nregs | (uint32_t)function->nargs << 16;
}

/* A function's template, or its map of variables or list of parameters. None has a prototype that is ever read. */
static uint32_t write_object(duk_hobject *object) {
  int is_function = DUK_HOBJECT_IS_COMPFUNC(object), is_array = DUK_HOBJECT_HAS_EXOTIC_ARRAY(object);
  uint32_t *out = reserve(is_function ? FUNCTION_B : is_array ? ARRAY_B : OBJECT_B, 4);
  out[0] = flags_of(object);
  out[2] = write_properties(object);
  out[4] = object->e_next16 | (uint32_t)object->e_next16 << 16;
  out[5] = object->a_size16;
  if (is_array) out[OBJECT_B / 4] = ((duk_harray *)object)->length;
  if (is_function) write_function((duk_hcompfunc *)object, out + OBJECT_B / 4);
  return address_of(out);
}

/* Leaves the template on the stack. Duktape's public functions give only a closure of it. */
static duk_ret_t compile(duk_context *context, void *path) {
  static char source[LARGEST_IMAGE_B];
  FILE *file = fopen(path, "rb");
  if (!file) platform_fatal("cannot read the script");
  size_t size = fread(source, 1, sizeof source, file);
  duk_push_string(context, "script");
  duk_js_compile(context, (duk_uint8_t *)source, size, 0);
  return 1;
}

int main(int count, char **arguments) {
  if (count != 4) platform_fatal("usage: write-image SCRIPT ORIGIN OUTPUT");
  duk_context *context = engine_create(0);
  if (duk_safe_call(context, compile, arguments[1], 0, 1) != 0) platform_fatal(duk_safe_to_string(context, -1));
  duk_gc(context, 0);
  image->format = IMAGE_FORMAT;
  image->origin = (uint32_t)strtoul(arguments[2], NULL, 0);
  write_strings(context->heap);
  image->program = write_object(duk_known_hobject(context, -1));
  reserve(0, 4);
  image->length = used_B - 4;
  FILE *file = fopen(arguments[3], "wb");
  if (!file || fwrite(words, 1, used_B, file) != used_B || fclose(file) != 0) platform_fatal("cannot write the image");
  return 0;
}
