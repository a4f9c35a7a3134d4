// Gives as many workers as possible a job that they can do, by searching for augmenting paths.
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

enum { WORKERS = 10000, SKILLS = 4, NOBODY = -1 };
static long skills[WORKERS][SKILLS], holder[WORKERS], asked_in[WORKERS];

static bool place(long worker, long turn) {
  for (int i = 0; i < SKILLS; i++) {
    long job = skills[worker][i];
    if (asked_in[job] == turn) continue;
    asked_in[job] = turn;
    if (holder[job] == NOBODY || place(holder[job], turn)) { holder[job] = worker; return true; }
  }
  return false;
}

int main(void) {
  seed = 59;
  for (long w = 0; w < WORKERS; w++) {
    for (int i = 0; i < SKILLS; i++) skills[w][i] = below(WORKERS);
    holder[w] = NOBODY;
    asked_in[w] = -1;
  }
  for (long w = 0; w < WORKERS; w++) place(w, w);
  long filled = 0, checksum = 0;
  for (long j = 0; j < WORKERS; j++) {
    filled += holder[j] != NOBODY;
    checksum = (checksum * 31 + holder[j] + 1) % 1000000007;
  }
  printf("%ld jobs filled\nchecksum %ld\n", filled, checksum);
}
