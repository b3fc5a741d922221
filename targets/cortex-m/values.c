/* Duktape's values as the two words that they are. A high word above any double's is a tag. Part of board-duktape.c. */

/* As a union with a double, it would need a pair of neighbouring registers, and would often be spilled. */
typedef struct __attribute__((may_alias, aligned(8))) {
  union {
    uint32_t low;
    duk_hstring *string;
    duk_hobject *object;
    duk_c_function built_in;
  };
  uint32_t high;
} Value;

typedef union {
  uint64_t bits;
  double number;
} Double;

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

INLINE Value of_words(uint32_t high, uint32_t low) { return (Value){.low = low, .high = high}; }
INLINE Value of_bits(uint64_t bits) { return of_words(bits >> 32, (uint32_t)bits); }
INLINE uint64_t bits_in(Value value) { return (uint64_t)value.high << 32 | value.low; }
INLINE double number_in(Value value) { return (Double){.bits = bits_in(value)}.number; }
INLINE Value of_natural(uint32_t natural) { return of_words(NATURAL, natural); }
INLINE Value of_int32(int32_t integer) { return of_words(integer < 0 ? NEGATIVE : NATURAL, (uint32_t)integer); }
INLINE Value of_truth(int is_true) { return of_words(is_true ? FALSE_WORD + 1 : FALSE_WORD, 0); }

/* The compiler would often move the two words one by one. */
INLINE Value load(const Value *place) {
  uint32_t low, high;
  __asm__("ldrd %0, %1, %2" : "=r"(low), "=r"(high) : "Q"(*place));
  return of_words(high, low);
}

INLINE void store(Value *place, Value value) { __asm__("strd %1, %2, %0" : "=Q"(*place) : "r"(value.low), "r"(value.high)); }

/* A NaN with its sign set would be taken for a tag. */
INLINE Value of_double(double number) {
  Value value = of_bits((Double){.number = number}.bits);
  if (DUK_UNLIKELY(value.high > (SIGN | INFINITE))) value.high = NOT_A_NUMBER;
  return value;
}

INLINE int is_double(Value value) { return value.high < NATURAL; }

/* Keeps the compiler from reasoning about a variable, where that leads it to worse code. */
#define HIDE(variable) __asm__("" : "+r"(variable))

/* False for anything but a number. */
INLINE int make_double(Value *value) {
  if (DUK_LIKELY(is_double(*value))) return 1;
  uint32_t size = value->low, high = 0;
  if (DUK_UNLIKELY(value->high != NATURAL)) {
    if (value->high != NEGATIVE || size == 0) return 0;
    size = -size;
    high = SIGN;
  }
  HIDE(size);
  if (size != 0) {
    /* The leading one is added to the exponent, which is one less for that. */
    int zeros = __builtin_clz(size);
    size <<= zeros;
    high += ((uint32_t)(1023 + 30 - zeros) << 20) + (size >> 11);
    size <<= 21;
  }
  *value = of_words(high, size);
  return 1;
}

/* Leaves the operand of a bitwise operator in the low word. */
INLINE int make_int32(Value *value) {
  if (DUK_LIKELY(value->high >> 16 == DUK_TAG_FASTINT)) return 1;
  uint32_t exponent = value->high >> 20 & 0x7FF;
  /* This also refuses every other tag. */
  if (exponent > 1023 + 31) return 0;
  uint32_t mantissa = SIGN | value->high << 11 | value->low >> 21;
  uint32_t size = exponent < 1023 ? 0 : mantissa >> (1023 + 31 - exponent);
  value->low = value->high & SIGN ? -size : size;
  return 1;
}

INLINE int is_nan(Value value) { return (value.high & ~SIGN) > INFINITE; }

/* An integer that orders doubles, with both zeros alike. */
INLINE int64_t rank(Value value) { return value.high & SIGN ? INT64_MIN - (int64_t)bits_in(value) : (int64_t)bits_in(value); }

INLINE int is_true(Value *value) {
  if (value->high == FALSE_WORD) return 0;
  if (value->high == FALSE_WORD + 1 || value->high == OBJECT) return 1;
  return value->high == NATURAL ? value->low != 0 : duk_js_toboolean((duk_tval *)value);
}

/* Duktape sets only the tag of a gap in an array, and leaves the rest of its high word as it was. */
INLINE int is_gap(Value value) { return !DUK_LIKELY(is_double(value)) && value.high >> 16 == DUK_TAG_UNUSED; }

INLINE int is_built_in(Value value) { return value.high >> 16 == DUK_TAG_LIGHTFUNC; }

INLINE int is_callable(Value value) {
  return value.high == OBJECT ? DUK_HOBJECT_IS_CALLABLE(value.object) : is_built_in(value);
}
