// Discrete logarithms modulo random primes, by baby steps and giant steps.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed;

// SplitMix64, scaled to a limit under 2^32, as Stack's next_below is.
static long below(uint64_t n) {
  uint64_t z = seed += 0x9e3779b97f4a7c15u;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
  z = (z ^ z >> 27) * 0x94d049bb133111ebu;
  z ^= z >> 31;
  return ((z >> 32) * n + ((z & 0xffffffff) * n >> 32)) >> 32;
}

enum { PROBLEMS = 70 };
typedef struct { long key, value; } Slot;
typedef struct { Slot *at; size_t cap, used; } Table;

// Key 0 marks an empty slot: no power of the base is 0.
static Slot *find(const Table *t, long key) {
  size_t i = (key * 0x9e3779b97f4a7c15u >> 32) & (t->cap - 1);
  while (t->at[i].key && t->at[i].key != key) i = (i + 1) & (t->cap - 1);
  return &t->at[i];
}

static void insert(Table *t, long key, long value) {
  if (t->used * 2 >= t->cap) {
    Table old = *t;
    t->at = calloc(t->cap = t->cap ? t->cap * 2 : 16, sizeof(Slot));
    for (size_t i = 0; i < old.cap; i++) if (old.at[i].key) *find(t, old.at[i].key) = old.at[i];
    free(old.at);
  }
  Slot *s = find(t, key);
  t->used += !s->key;
  *s = (Slot){key, value};
}

static bool is_prime(long n) {
  for (long d = 3; d * d <= n; d += 2) if (n % d == 0) return false;
  return true;
}

static long power(long base, long exponent, long modulus) {
  if (!exponent) return 1;
  long r = power(base * base % modulus, exponent / 2, modulus);
  return exponent % 2 ? r * base % modulus : r;
}

static long logarithm(long base, long target, long prime) {
  long stride = (long)sqrt(prime) + 1, answer = -1;
  Table babies = {0};
  for (long j = 0, value = 1; j < stride; j++, value = value * base % prime) insert(&babies, value, j);
  long giant = power(base, prime - 1 - stride, prime);
  for (long i = 0, value = target; i < stride; i++, value = value * giant % prime) {
    Slot *s = find(&babies, value);
    if (s->key) { answer = i * stride + s->value; break; }
  }
  free(babies.at);
  return answer;
}

int main(void) {
  seed = 41;
  long solved = 0, total = 0;
  for (int p = 0; p < PROBLEMS; p++) {
    long prime = below(500000000) * 2 + 1000000001;
    while (!is_prime(prime)) prime += 2;
    long base = below(1000) + 2, target = below(prime - 1) + 1, answer = logarithm(base, target, prime);
    if (answer >= 0) solved++, total += answer;
  }
  printf("%ld solved, total %ld\n", solved, total);
}
