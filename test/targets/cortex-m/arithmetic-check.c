/* Compares the board's arithmetic with this machine's own, and prints how far each function is out in last bits. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "arithmetic.c"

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
  printf("{\"division\":%lld,\"root\":%lld,\"exp\":%lld,\"libraryShare\":%f}\n", division, root, exponential,
         left_to_library / (5.0 * CASES));
}
