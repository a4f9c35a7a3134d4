// The shortest round trip through random towns, by dynamic programming over subsets.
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

enum { TOWNS = 19, FAR = 1000000000 };
typedef struct { long x, y; } Town;

static long shortest_tour(long roads[TOWNS][TOWNS]) {
  long everywhere = (1L << TOWNS) - 1, n = (everywhere + 1) * TOWNS;
  long *best = malloc(n * sizeof *best);
  for (long i = 0; i < n; i++) best[i] = FAR;
  best[TOWNS] = 0;
  for (long seen = 1; seen <= everywhere; seen++)
    for (int here = 0; here < TOWNS; here++) {
      long so_far = best[seen * TOWNS + here];
      if (so_far == FAR) continue;
      for (int there = 0; there < TOWNS; there++) {
        if (seen >> there & 1) continue;
        long *p = &best[(seen | 1L << there) * TOWNS + there], d = so_far + roads[here][there];
        *p = d < *p ? d : *p;
      }
    }
  long least = FAR;
  for (int t = 1; t < TOWNS; t++) {
    long d = best[everywhere * TOWNS + t] + roads[t][0];
    if (d < least) least = d;
  }
  free(best);
  return least;
}

int main(void) {
  seed = 11;
  Town towns[TOWNS];
  long roads[TOWNS][TOWNS];
  for (int i = 0; i < TOWNS; i++) { towns[i].x = below(1000); towns[i].y = below(1000); }
  for (int i = 0; i < TOWNS; i++)
    for (int j = 0; j < TOWNS; j++) roads[i][j] = labs(towns[i].x - towns[j].x) + labs(towns[i].y - towns[j].y);
  printf("shortest tour %ld\n", shortest_tour(roads));
}
