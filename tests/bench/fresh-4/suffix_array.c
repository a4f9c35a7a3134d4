// The longest repeat in a random strand of DNA, from a suffix array built by prefix doubling.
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

enum { SIZE = 250000 };
static long *pairs;

static int by_pair(const void *a, const void *b) {
  long x = pairs[*(const long *)a], y = pairs[*(const long *)b];
  return (x > y) - (x < y);
}

static long *suffixes(const char *text, long n) {
  long *order = malloc(n * sizeof(long)), *ranks = malloc(n * sizeof(long));
  pairs = malloc(n * sizeof(long));
  for (long i = 0; i < n; i++) order[i] = i, ranks[i] = text[i];
  for (long width = 1; width < n; width *= 2) {
    for (long i = 0; i < n; i++) pairs[i] = ranks[i] * (n + 1) + (i + width < n ? ranks[i + width] : 0);
    qsort(order, n, sizeof(long), by_pair);
    long rank = 0, previous = -1;
    for (long k = 0; k < n; k++) {
      long i = order[k];
      if (pairs[i] != previous) rank++;
      ranks[i] = rank;
      previous = pairs[i];
    }
    if (rank == n) break;
  }
  free(ranks);
  free(pairs);
  return order;
}

static long shared(const char *text, long n, long a, long b) {
  long limit = n - (a > b ? a : b), k = 0;
  while (k < limit && text[a + k] == text[b + k]) k++;
  return k;
}

int main(void) {
  seed = 23;
  char *strand = malloc(SIZE);
  for (long i = 0; i < SIZE; i++) strand[i] = "ACGT"[below(4)];
  long *order = suffixes(strand, SIZE), *overlaps = malloc(SIZE * sizeof(long)), longest = 0, total = 0;
  for (long i = 0; i + 1 < SIZE; i++) overlaps[i] = shared(strand, SIZE, order[i], order[i + 1]);
  for (long i = 0; i + 1 < SIZE; i++) { total += overlaps[i]; if (overlaps[i] > longest) longest = overlaps[i]; }
  printf("first suffix %ld, longest repeat %ld\n", order[0], longest);
  printf("%ld distinct substrings\n", (long)SIZE * (SIZE + 1) / 2 - total);
}
