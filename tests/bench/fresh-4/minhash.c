// Finds near-duplicate documents by comparing MinHash signatures of their five-letter shingles.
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

enum { DOCUMENTS = 1700, LETTERS = 1000, HASHES = 64 };
static char originals[40][LETTERS], documents[DOCUMENTS][LETTERS];
static uint64_t signatures[DOCUMENTS][HASHES];

static uint64_t fnv(const char *text, size_t n) {
  uint64_t h = 0xcbf29ce484222325u;
  for (size_t i = 0; i < n; i++) h = (h ^ (unsigned char)text[i]) * 0x100000001b3u;
  return h;
}

static uint64_t scramble(uint64_t h, uint64_t way) {
  h = (h ^ way * 0x9e3779b97f4a7c15u) * 0xff51afd7ed558ccdu;
  return h ^ h >> 32;
}

static void signature(const char *text, long n, uint64_t *out) {
  uint64_t *shingles = malloc((n - 4) * sizeof *shingles);
  for (long i = 0; i < n - 4; i++) shingles[i] = fnv(text + i, 5);
  for (int way = 1; way <= HASHES; way++) {
    uint64_t least = UINT64_MAX;
    for (long i = 0; i < n - 4; i++) {
      uint64_t h = scramble(shingles[i], way);
      if (h < least) least = h;
    }
    out[way - 1] = least;
  }
  free(shingles);
}

int main(void) {
  seed = 67;
  for (int d = 0; d < 40; d++)
    for (int i = 0; i < LETTERS; i++) originals[d][i] = 'a' + below(26);
  for (int d = 0; d < DOCUMENTS; d++) {
    const char *original = originals[below(40)];
    for (int i = 0; i < LETTERS; i++) documents[d][i] = below(30) == 0 ? 'a' + below(26) : original[i];
  }
  for (int d = 0; d < DOCUMENTS; d++) signature(documents[d], LETTERS, signatures[d]);
  long pairs = 0, agreed = 0;
  for (int i = 1; i < DOCUMENTS; i++)
    for (int j = 0; j < i; j++) {
      long same = 0;
      for (int k = 0; k < HASHES; k++) same += signatures[i][k] == signatures[j][k];
      pairs += same * 2 >= HASHES;
      agreed += same;
    }
  printf("%ld similar pairs, %ld hashes agreed\n", pairs, agreed);
}
