// Solves sudokus, made by blanking random cells of a full grid, by backtracking.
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

enum { PUZZLES = 40 };

static bool fits(const long *grid, long cell, long digit) {
  long row = cell / 9, column = cell % 9, corner = row / 3 * 27 + column / 3 * 3;
  for (long i = 0; i < 9; i++)
    if (grid[row * 9 + i] == digit || grid[i * 9 + column] == digit || grid[corner + i / 3 * 9 + i % 3] == digit)
      return false;
  return true;
}

static bool solve(long *grid, long cell) {
  if (cell == 81) return true;
  if (grid[cell]) return solve(grid, cell + 1);
  for (long digit = 1; digit <= 9; digit++)
    if (fits(grid, cell, digit)) {
      grid[cell] = digit;
      if (solve(grid, cell + 1)) return true;
      grid[cell] = 0;
    }
  return false;
}

int main(void) {
  seed = 5;
  long total = 0;
  for (int p = 0; p < PUZZLES; p++) {
    long grid[81], shift = below(9);
    for (long c = 0; c < 81; c++) grid[c] = below(100) < 64 ? 0 : (c / 9 * 3 + c / 27 + c + shift) % 9 + 1;
    if (!solve(grid, 0)) return 1;
    for (int c = 0; c < 81; c++) total = (total * 31 + grid[c]) % 1000000007;
  }
  printf("checksum %ld\n", total);
}
