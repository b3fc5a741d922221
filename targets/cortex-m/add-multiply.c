/* Sums and products of doubles, rounded as IEEE 754 requires. They take only operands of moderate size, whose result
   can neither overflow nor be subnormal, and so are quicker than the C library's. Part of board-duktape.c. */

#define FRACTION_MASK 0xFFFFFu
#define LEADING_ONE 0x100000u

/* From 2^-255 to 2^257. */
INLINE int is_moderate(Value value) { return ((value.high - 0x30000000) & 0x60000000) == 0; }

INLINE int is_zero(Value value) { return value.low == 0 && (value.high & ~SIGN) == 0; }
INLINE uint32_t exponent_field(Value value) { return value.high >> 20 & 0x7FF; }
INLINE uint32_t top_of_mantissa(Value value) { return (value.high & FRACTION_MASK) | LEADING_ONE; }

/* `rest` is what follows the last bit, and is odd if anything follows that. A tie goes to the even neighbour. */
INLINE Value rounded(Value value, uint32_t rest) {
#ifdef __arm__
  /* The last bit is the first carry. The compiler would branch, or keep each carry in a register. */
  uint32_t unused;
  __asm__("lsrs %2, %0, #1; sbcs %2, %3, #0x80000000; adcs %0, %0, #0; adc %1, %1, #0"
          : "+r"(value.low), "+r"(value.high), "=&r"(unused) : "r"(rest) : "cc");
  return value;
#else
  return of_bits(bits_in(value) + ((rest | (value.low & 1)) > SIGN));
#endif
}

/* Both are moderate. */
INLINE Value product_of(Value a, Value b) {
  uint32_t a_high = SIGN | a.high << 11 | a.low >> 21, a_low = a.low << 11, b_high = top_of_mantissa(b);
  /* The signs add as the exponents do. The leading one will be added to the exponent too. */
  uint32_t scale = (a.high & ~FRACTION_MASK) + (b.high & ~FRACTION_MASK) - (1023u << 20);
  uint64_t lowest = (uint64_t)a_low * b.low;
  uint64_t middle = (uint64_t)a_high * b.low + (lowest >> 32);
  uint64_t other = (uint64_t)a_low * b_high + (uint32_t)middle;
  uint64_t top = (uint64_t)a_high * b_high + (middle >> 32) + (other >> 32);
  uint32_t high = top >> 32, low = (uint32_t)top, rest = (uint32_t)other;
  if (high < LEADING_ONE) {
    high = 2 * high + (low >> 31) - LEADING_ONE;
    low = 2 * low + (rest >> 31);
    rest *= 2;
  }
  if (DUK_UNLIKELY(rest == SIGN) && (uint32_t)lowest) rest++;
  return rounded(of_words(high + scale, low), rest);
}

/* A difference whose mantissa has lost its leading one. `scale` is the sign and exponent that it had before. */
INLINE Value normalised(uint32_t scale, uint32_t high, uint32_t low, uint32_t rest) {
  /* Only operands within a factor of four cancel this far, so few bits are in `rest`. */
  while (DUK_UNLIKELY(high == 0)) {
    if ((low | rest) == 0) return of_words(0, 0);
    high = low >> 12;
    low = low << 20 | rest >> 12;
    rest <<= 20;
    scale -= 20 * LEADING_ONE;
  }
  uint32_t shift = __builtin_clz(high) - 11;
  high = high << shift | low >> (32 - shift);
  low = low << shift | rest >> (32 - shift);
  return rounded(of_words(scale - (shift + 1) * LEADING_ONE + high, low), rest << shift);
}

/* `large` is moderate, and its exponent is above the other's by `gap`. */
INLINE Value ordered_sum(Value large, Value small, uint32_t gap) {
  uint32_t high = top_of_mantissa(small), low = small.low, rest = 0;
  if (DUK_UNLIKELY(gap > 31)) {
    if (gap > 54) return large;
    /* Bits that are shifted out leave a trace, which stays below the rounding bit through any later shift. */
    rest = high << 1 << (63 - gap) | low >> (gap - 32) | (low << 1 << (63 - gap) != 0);
    low = high >> (gap - 32);
    high = 0;
  } else if (gap) {
    rest = low << (32 - gap);
    low = low >> gap | high << (32 - gap);
    high >>= gap;
  }
  uint32_t scale = large.high & ~FRACTION_MASK;
  uint64_t addend = bits_in(of_words(high, low));
  /* While the exponent stays as it is, a double is added to as an integer. */
  if ((large.high ^ small.high) & SIGN) {
    Value difference = of_bits(bits_in(large) - addend - (rest != 0));
    if (difference.high >= scale) return rounded(difference, -rest);
    difference.high -= scale - LEADING_ONE;
    if (difference.high & SIGN) {
      difference = of_bits(-bits_in(difference));
      scale ^= SIGN;
    }
    return normalised(scale, difference.high, difference.low, -rest);
  }
  Value sum = of_bits(bits_in(large) + addend);
  high = sum.high - scale;
  if (high < LEADING_ONE) return rounded(sum, rest);
  return rounded(of_words(scale + (high + LEADING_ONE) / 2, high << 31 | sum.low >> 1), sum.low << 31 | (rest != 0));
}

/* Each of these returns zero for operands that it does not take. */
INLINE int add_quickly(Value a, Value b, Value *sum) {
  int gap = (int)exponent_field(a) - (int)exponent_field(b);
  if (gap >= 0 && DUK_LIKELY(is_moderate(a))) *sum = ordered_sum(a, b, gap);
  else if (gap < 0 && DUK_LIKELY(is_moderate(b))) *sum = ordered_sum(b, a, -gap);
  else if (is_zero(a) && is_zero(b)) *sum = of_words(a.high & b.high, 0);
  else return 0;
  return 1;
}

INLINE int subtract_quickly(Value a, Value b, Value *difference) {
  return add_quickly(a, of_words(b.high ^ SIGN, b.low), difference);
}

INLINE int multiply_quickly(Value a, Value b, Value *product) {
  if (DUK_LIKELY(is_moderate(a) && is_moderate(b))) *product = product_of(a, b);
  else if (is_zero(a) ? is_zero(b) || is_moderate(b) : is_zero(b) && is_moderate(a))
    *product = of_words((a.high ^ b.high) & SIGN, 0);
  else return 0;
  return 1;
}
