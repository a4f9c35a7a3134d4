// Narrows a grey image by removing, again and again, the vertical seam of least energy.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t state;

static long below(long limit) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (long)(state >> 33) % limit;
}

#define HEIGHT 400
#define WIDTH 700
#define SEAMS 300

static long image[HEIGHT][WIDTH], energy[HEIGHT][WIDTH], costs[HEIGHT][WIDTH];

static long min(long a, long b) { return a < b ? a : b; }
static long max(long a, long b) { return a > b ? a : b; }

static long cheapest(const long *row, long from, long to) {
  long best = from;
  for (long x = from + 1; x <= to; x++)
    if (row[x] < row[best]) best = x;
  return best;
}

static long carve(long width) {
  long edge = width - 1;
  for (long y = 0; y < HEIGHT; y++) {
    const long *row = image[y], *above = image[max(y - 1, 0)], *under = image[min(y + 1, HEIGHT - 1)];
    for (long x = 0; x < width; x++)
      energy[y][x] = labs(row[min(x + 1, edge)] - row[max(x - 1, 0)]) + labs(under[x] - above[x]);
  }
  memcpy(costs[0], energy[0], width * sizeof(long));
  for (long y = 1; y < HEIGHT; y++) {
    const long *above = costs[y - 1];
    for (long x = 0; x < width; x++)
      costs[y][x] = min(min(above[max(x - 1, 0)], above[x]), above[min(x + 1, edge)]) + energy[y][x];
  }
  long x = cheapest(costs[HEIGHT - 1], 0, edge), least = costs[HEIGHT - 1][x];
  for (long y = HEIGHT - 1; y >= 0; y--) {
    x = cheapest(costs[y], max(x - 1, 0), min(x + 1, edge));
    memmove(&image[y][x], &image[y][x + 1], (edge - x) * sizeof(long));
  }
  return least;
}

int main(void) {
  state = 15;
  for (long y = 1; y <= HEIGHT; y++)
    for (long x = 1; x <= WIDTH; x++) image[y - 1][x - 1] = (below(40) + x * y / 200) % 256;
  long width = WIDTH, removed = 0, digest = 0;
  for (int i = 0; i < SEAMS; i++) removed += carve(width--);
  for (long y = 0; y < HEIGHT; y++)
    for (long x = 0; x < width; x++) digest = (digest * 31 + image[y][x]) % 1000000007;
  printf("width %ld\nenergy removed %ld\ndigest %ld\n", width, removed, digest);
}
