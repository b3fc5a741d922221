/* Duktape's values as the two words that they are. A high word above any double's is a tag. Part of board-duktape.c. */

typedef union __attribute__((may_alias)) {
  struct {
    union {
      uint32_t low;
      duk_hstring *string;
      duk_hobject *object;
      duk_c_function built_in;
    };
    uint32_t high;
  };
  uint64_t bits;
  double number;
} Value;

#define INLINE static inline __attribute__((always_inline))
#define HIGH_WORD(tag) ((uint32_t)(tag) << 16)
/* Integers are of 48 bits. These two are the high words of those within 2^32 of zero. */
#define NATURAL HIGH_WORD(DUK_TAG_FASTINT)
#define NEGATIVE (NATURAL | 0xFFFF)
#define UNDEFINED HIGH_WORD(DUK_TAG_UNDEFINED)
#define FALSE_WORD HIGH_WORD(DUK_TAG_BOOLEAN)
#define STRING HIGH_WORD(DUK_TAG_STRING)
#define OBJECT HIGH_WORD(DUK_TAG_OBJECT)
#define SIGN 0x80000000u
#define INFINITE 0x7FF00000u
#define NOT_A_NUMBER 0x7FF80000u

INLINE Value of_words(uint32_t high, uint32_t low) { return (Value){.bits = (uint64_t)high << 32 | low}; }
INLINE Value of_natural(uint32_t natural) { return of_words(NATURAL, natural); }
INLINE Value of_int32(int32_t integer) { return of_words(integer < 0 ? NEGATIVE : NATURAL, (uint32_t)integer); }
INLINE Value of_truth(int is_true) { return of_words(is_true ? FALSE_WORD + 1 : FALSE_WORD, 0); }

/* A NaN with its sign set would be taken for a tag. */
INLINE Value of_double(double number) {
  Value value = {.number = number};
  if (DUK_UNLIKELY(value.high > (SIGN | INFINITE))) value.high = NOT_A_NUMBER;
  return value;
}

INLINE int is_double(Value value) { return value.high < NATURAL; }

/* False for anything but a number. */
INLINE int make_double(Value *value) {
  if (DUK_LIKELY(is_double(*value))) return 1;
  uint32_t size = value->low, sign = 0;
  if (DUK_UNLIKELY(value->high != NATURAL)) {
    if (value->high != NEGATIVE || size == 0) return 0;
    size = -size;
    sign = SIGN;
  }
  if (size == 0) {
    *value = of_words(0, 0);
    return 1;
  }
  /* The leading one is added to the exponent, which is one less for that. */
  int zeros = __builtin_clz(size);
  size <<= zeros;
  *value = of_words(sign + ((uint32_t)(1023 + 30 - zeros) << 20) + (size >> 11), size << 21);
  return 1;
}

/* Leaves the operand of a bitwise operator in the low word. */
INLINE int make_int32(Value *value) {
  if (DUK_LIKELY(value->high >> 16 == DUK_TAG_FASTINT)) return 1;
  /* This also refuses every other tag. */
  if ((value->high & ~SIGN) >= (1023u + 31) << 20) return 0;
  *value = of_natural((uint32_t)(int32_t)value->number);
  return 1;
}

INLINE int is_nan(Value value) { return (value.high & ~SIGN) > INFINITE; }

/* An integer that orders doubles, with both zeros alike. */
INLINE int64_t rank(Value value) { return value.high & SIGN ? INT64_MIN - (int64_t)value.bits : (int64_t)value.bits; }

INLINE int is_true(Value *value) {
  if (value->high == FALSE_WORD) return 0;
  if (value->high == FALSE_WORD + 1 || value->high == OBJECT) return 1;
  return value->high == NATURAL ? value->low != 0 : duk_js_toboolean((duk_tval *)value);
}

/* Duktape sets only the tag of a gap in an array, and leaves the rest of its high word as it was. */
INLINE int is_gap(Value value) { return value.high >> 16 == DUK_TAG_UNUSED; }

INLINE int is_built_in(Value value) { return value.high >> 16 == DUK_TAG_LIGHTFUNC; }

INLINE int is_callable(Value value) {
  return value.high == OBJECT ? DUK_HOBJECT_IS_CALLABLE(value.object) : is_built_in(value);
}
