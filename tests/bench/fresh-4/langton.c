// A colony of Langton's ants that repaint a wrapping grid of four colours.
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

enum { SIDE = 512, ANTS = 50, STEPS = 220000 };
static const char RULE[] = "RLLR";
typedef enum { NORTH, EAST, SOUTH, WEST } Heading;
typedef struct { long x, y; Heading heading; } Ant;
static long grid[SIDE][SIDE];

static Heading right(Heading h) { return (h + 1) % 4; }
static Heading left(Heading h) { return (h + 3) % 4; }

static void step(Ant *ant) {
  long colour = grid[ant->y][ant->x];
  grid[ant->y][ant->x] = (colour + 1) % 4;
  ant->heading = RULE[colour] == 'R' ? right(ant->heading) : left(ant->heading);
  switch (ant->heading) {
  case NORTH: ant->y = (ant->y + SIDE - 1) % SIDE; break;
  case EAST: ant->x = (ant->x + 1) % SIDE; break;
  case SOUTH: ant->y = (ant->y + 1) % SIDE; break;
  case WEST: ant->x = (ant->x + SIDE - 1) % SIDE; break;
  }
}

int main(void) {
  seed = 31;
  Ant ants[ANTS];
  for (int i = 0; i < ANTS; i++) { ants[i].x = below(SIDE); ants[i].y = below(SIDE); ants[i].heading = NORTH; }
  for (long s = 0; s < STEPS; s++)
    for (int i = 0; i < ANTS; i++) step(&ants[i]);
  for (int colour = 0; colour < 4; colour++) {
    long n = 0;
    for (int y = 0; y < SIDE; y++)
      for (int x = 0; x < SIDE; x++) n += grid[y][x] == colour;
    printf("colour %d: %ld\n", colour, n);
  }
  long positions = 0;
  for (int i = 0; i < ANTS; i++) positions += ants[i].x + ants[i].y;
  printf("positions %ld\n", positions);
}
