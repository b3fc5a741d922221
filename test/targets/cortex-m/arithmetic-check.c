/* Compares the board's arithmetic with this machine's own, and prints how far each function is out in last bits. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "arithmetic.c"

/* What add-multiply.c needs of values.c, which is for the board alone. */
#define INLINE static inline
#define DUK_LIKELY(condition) (condition)
#define DUK_UNLIKELY(condition) (condition)
#define SIGN 0x80000000u
typedef struct { uint32_t low, high; } Value;
INLINE Value of_words(uint32_t high, uint32_t low) { return (Value){low, high}; }
INLINE Value of_bits(uint64_t bits) { return of_words(bits >> 32, (uint32_t)bits); }
INLINE uint64_t bits_in(Value value) { return (uint64_t)value.high << 32 | value.low; }

#include "add-multiply.c"

static long left_to_library;
double __real___aeabi_ddiv(double a, double b) { return left_to_library++, a / b; }
double __real_sqrt(double x) { return left_to_library++, sqrt(x); }
double __real_exp(double x) { return left_to_library++, exp(x); }

static uint64_t random_bits(void) {
  static uint64_t state = 88172645463325252;
  state ^= state << 13;
  state ^= state >> 7;
  return state ^= state << 17;
}

/* Long runs of ones or zeros make the exact and the nearly halfway cases. */
static double random_double(int exponents) {
  uint64_t run = (HIDDEN_BIT - 1) >> random_bits() % 53, bits = random_bits() & (HIDDEN_BIT - 1);
  uint64_t mantissas[] = {bits, bits | run, bits & ~run, bits & run, bits | (~run & (HIDDEN_BIT - 1))};
  uint64_t exponent = 1024 - exponents / 2 + random_bits() % exponents;
  return number_of((random_bits() & SIGN_BIT) | exponent << 52 | mantissas[random_bits() % 5]);
}

static void note(long long *worst, double ours, double exact) {
  long long miss = isnan(ours) && isnan(exact) ? 0 : llabs((long long)(bits_of(ours) - bits_of(exact)));
  if (miss > *worst) *worst = miss;
}

static long quick_tries, quick_refusals, quick_misses;

static void note_quick(int (*quickly)(Value, Value, Value *), double a, double b, double exact) {
  Value result;
  quick_tries++;
  if (!quickly(of_bits(bits_of(a)), of_bits(bits_of(b)), &result)) quick_refusals++;
  else if (bits_in(result) != bits_of(exact)) quick_misses++;
}

static void note_sums_and_product(double a, double b) {
  note_quick(add_quickly, a, b, a + b);
  note_quick(subtract_quickly, a, b, a - b);
  note_quick(multiply_quickly, a, b, a * b);
}

static void check_sums_and_products(long cases) {
  const double EDGES[] = {0, 0x1p-1074, 0x1p-1022, 0x1p-256, 0x1p-255, 0x1p-54, 0x1p-53, 1 - 0x1p-53, 1, 1 + 0x1p-52,
                          0x1.fffffffffffffp256, 0x1p257, 0x1.fffffffffffffp1023, INFINITY, NAN};
  const int COUNT = sizeof EDGES / sizeof *EDGES, SPREADS[] = {2, 4, 16, 64, 128, 128, 600, 2048};
  for (int i = 0; i < 2 * COUNT; i++)
    for (int j = 0; j < 2 * COUNT; j++) note_sums_and_product((i % 2 ? -1 : 1) * EDGES[i / 2], (j % 2 ? -1 : 1) * EDGES[j / 2]);
  for (long i = 0; i < cases; i++) {
    double a = random_double(SPREADS[i % 8]), b = random_double(SPREADS[i % 8]);
    note_sums_and_product(a, b);
    /* These cancel to any depth. */
    note_sums_and_product(a + b, a);
  }
}

int main(void) {
  const long CASES = 5000000;
  long long division = 0, root = 0, exponential = 0;
  for (long i = 0; i < CASES; i++) {
    int exponents = i % 8 ? 16 : 2048;
    double a = random_double(exponents), b = random_double(exponents), square = a * a;
    note(&division, __wrap___aeabi_ddiv(a, b), a / b);
    note(&division, __wrap___aeabi_ddiv(a * b, b), a * b / b);
    note(&root, __wrap_sqrt(i % 64 ? fabs(a) : a), sqrt(i % 64 ? fabs(a) : a));
    note(&root, __wrap_sqrt(square), sqrt(square));
    note(&exponential, __wrap_exp(a / 8), exp(a / 8));
  }
  check_sums_and_products(CASES);
  printf("{\"quickMisses\":%ld,\"refusedShare\":%f,", quick_misses, (double)quick_refusals / quick_tries);
  printf("\"division\":%lld,\"root\":%lld,\"exp\":%lld,\"libraryShare\":%f}\n", division, root, exponential,
         left_to_library / (5.0 * CASES));
}
