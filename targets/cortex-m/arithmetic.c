/* Division, square root and exp for a processor whose FPU has only single precision. The C library finds a quotient
   or a root one bit at a time. Here the FPU guesses a dozen bits or more at once, and an exact remainder in integers
   corrects the guess, so those two are rounded as IEEE 754 requires. Unusual operands go to the library. */
#include <stdint.h>

#ifdef __arm__
#define IN_CORE_REGISTERS __attribute__((pcs("aapcs")))
#else
#define IN_CORE_REGISTERS
#endif

/* The linker's --wrap sends every use of each function here, and gives the library's own the second name. */
double __real___aeabi_ddiv(double a, double b) IN_CORE_REGISTERS;
double __real_sqrt(double x);
double __real_exp(double x);

#define HIDDEN_BIT (1ull << 52)
#define SIGN_BIT (1ull << 63)
#define BIAS 1023

typedef union {
  double number;
  uint64_t bits;
} Double;

static inline uint64_t bits_of(double number) { return (Double){.number = number}.bits; }
static inline double number_of(uint64_t bits) { return (Double){.bits = bits}.number; }
static inline int exponent_of(uint64_t bits) { return (int)(bits >> 52) & 0x7FF; }
static inline int64_t mantissa_of(uint64_t bits) { return (int64_t)((bits & (HIDDEN_BIT - 1)) | HIDDEN_BIT); }
static inline int is_normal(int exponent) { return exponent > 0 && exponent < 0x7FF; }

/* `mantissa` has 54 bits, and is rounded by its last. Its leading one is added to the exponent. */
static inline uint64_t pack(int exponent, uint64_t mantissa) { return ((uint64_t)(exponent - 1) << 52) + ((mantissa + 1) >> 1); }

IN_CORE_REGISTERS double __wrap___aeabi_ddiv(double dividend, double by) {
  uint64_t a = bits_of(dividend), b = bits_of(by);
  int exponent = exponent_of(a) - exponent_of(b) + BIAS;
  if (!is_normal(exponent_of(a)) || !is_normal(exponent_of(b)) || exponent < 2 || exponent > 0x7FE)
    return __real___aeabi_ddiv(dividend, by);
  int64_t remainder = mantissa_of(a), divisor = mantissa_of(b), quotient = 0;
  if (divisor == HIDDEN_BIT) return number_of(((a ^ b) & SIGN_BIT) | pack(exponent, 2 * (uint64_t)remainder));
  if (remainder < divisor) {
    remainder *= 2;
    exponent--;
  }
  float scale = 0x1p18f / (float)(int32_t)(divisor >> 24);
  /* With a signed low word, a signed guess multiplies it in one instruction. */
  int32_t minus_low = (int32_t)-divisor;
  uint32_t minus_high = (uint32_t)((-divisor - minus_low) >> 32);
#pragma GCC unroll 3
  for (int digit = 0; digit < 3; digit++) {
    int32_t guess = (int32_t)((float)(int32_t)(remainder >> 24) * scale);
    /* The terms overflow, but their difference is less than twice the divisor. */
    uint64_t sum = ((uint64_t)remainder << 18) + (uint64_t)((int64_t)guess * minus_low);
    remainder = (int64_t)((uint64_t)((uint32_t)(sum >> 32) + (uint32_t)guess * minus_high) << 32 | (uint32_t)sum);
    quotient = quotient * (1 << 18) + guess;
  }
  for (; remainder < 0; remainder += divisor) quotient--;
  if (remainder >= divisor) quotient++;
  /* A quotient never lies halfway between two doubles. */
  return number_of(((a ^ b) & SIGN_BIT) | pack(exponent, (uint64_t)quotient >> 1));
}

/* root <- root 2^bits + guess, keeping remainder = square 4^bits - root^2 */
static inline void extend_root(uint64_t *root, int64_t *remainder, int bits, int32_t guess) {
  uint64_t before = *root << bits;
  *root = before + (uint64_t)(int64_t)guess;
  *remainder = (int64_t)(((uint64_t)*remainder << 2 * bits) - (uint64_t)(int64_t)guess * (before + *root));
}

double __wrap_sqrt(double number) {
  uint64_t x = bits_of(number);
  int exponent = exponent_of(x);
  if ((x & SIGN_BIT) || !is_normal(exponent)) return __real_sqrt(number);
  int64_t square = mantissa_of(x) << (exponent & 1 ? 0 : 1);
  float first = 0x1p12f * __builtin_sqrtf((float)(int32_t)(square >> 24));
  uint64_t root = (uint32_t)first;
  int64_t remainder = square - (int64_t)(root * root);
  /* Newton's step, remainder / (2 root), to 13 and then 14 more bits. */
  extend_root(&root, &remainder, 13, (int32_t)((float)(int32_t)(remainder >> 4) * (0x1p16f / first)));
  extend_root(&root, &remainder, 14, (int32_t)((float)(int32_t)(remainder >> 12) * (0x1p12f / first)));
  while (remainder < 0) extend_root(&root, &remainder, 0, -1);
  if (remainder > (int64_t)(2 * root)) root++;
  return number_of(pack((exponent + BIAS) >> 1, root));
}

/* a b / 2^64, too small by less than 3 */
static inline uint64_t times_fraction(uint64_t a, uint64_t b) {
  uint32_t a_high = a >> 32, b_high = b >> 32;
  return (uint64_t)a_high * b_high + (uint32_t)((uint64_t)a_high * (uint32_t)b >> 32) +
         (uint32_t)((uint64_t)b_high * (uint32_t)a >> 32);
}

#define ONE (1ull << 63)
/* ln 2 and 1 / ln 2, times 2^64 and 2^63 */
#define LN_2 0xB17217F7D1CF79ACull
#define LOG2_E 0xB8AA3B295C17F0BCull
#define TERMS 17

/* exp(x) = 2^whole exp(rest), with the rest from 0 to ln 2 and its series in fixed point. Within one last bit. */
double __wrap_exp(double number) {
  static const uint64_t INVERSE_FACTORIALS[TERMS] = {
      ONE, ONE, ONE / 2, ONE / 6, ONE / 24, ONE / 120, ONE / 720, ONE / 5040, ONE / 40320, ONE / 362880, ONE / 3628800,
      ONE / 39916800, ONE / 479001600, ONE / 6227020800, ONE / 87178291200, ONE / 1307674368000, ONE / 20922789888000};
  uint64_t x = bits_of(number);
  int exponent = exponent_of(x) - BIAS;
  if (exponent > 4 || exponent < -50) return __real_exp(number);
  /* x / ln 2, with 57 bits after the point */
  int64_t power = (int64_t)(times_fraction((uint64_t)mantissa_of(x) << 11, LOG2_E) >> (5 - exponent));
  if (x & SIGN_BIT) power = -power;
  uint64_t rest = times_fraction((uint64_t)power << 7, LN_2), sum = INVERSE_FACTORIALS[TERMS - 1];
#pragma GCC unroll 16
  for (int term = TERMS - 2; term >= 0; term--) sum = INVERSE_FACTORIALS[term] + times_fraction(sum, rest);
  return number_of(pack(BIAS + (int)(power >> 57), sum >> 10));
}
