// Plays many games of 2048 with random moves, and reports the scores.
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

enum { GAMES = 12000 };

static long slide(long row[4]) {
  long tiles[4], score = 0;
  int n = 0, out = 0;
  for (int i = 0; i < 4; i++) if (row[i]) tiles[n++] = row[i];
  for (int i = 0; i < n;) {
    if (i + 1 < n && tiles[i + 1] == tiles[i]) { score += row[out++] = tiles[i] * 2; i += 2; }
    else row[out++] = tiles[i++];
  }
  while (out < 4) row[out++] = 0;
  return score;
}

static void swap(long *a, long *b) { long t = *a; *a = *b; *b = t; }
static void reverse(long row[4]) { swap(row, row + 3); swap(row + 1, row + 2); }

static void transpose(long board[4][4]) {
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < i; j++) swap(&board[i][j], &board[j][i]);
}

static long move(long board[4][4], long direction) {
  long score = 0;
  if (direction >= 2) transpose(board);
  for (int i = 0; i < 4; i++) {
    if (direction % 2) reverse(board[i]);
    score += slide(board[i]);
    if (direction % 2) reverse(board[i]);
  }
  if (direction >= 2) transpose(board);
  return score;
}

static long play(void) {
  long board[4][4] = {{0}}, score = 0;
  for (;;) {
    int empty[16], n = 0;
    for (int s = 0; s < 16; s++) if (!board[s / 4][s % 4]) empty[n++] = s;
    if (!n) return score;
    int square = empty[below(n)];
    board[square / 4][square % 4] = 2;
    score += move(board, below(4));
  }
}

int main(void) {
  seed = 61;
  static long scores[GAMES];
  long total = 0, best = 0;
  for (int g = 0; g < GAMES; g++) scores[g] = play();
  for (int g = 0; g < GAMES; g++) { total += scores[g]; if (scores[g] > best) best = scores[g]; }
  printf("total %ld, best %ld\n", total, best);
}
