// Computes each cell's distance to the nearest beacon with the two-pass 3-4 chamfer transform.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed = 1;

static long draw(long limit) {
    seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(seed >> 33) % limit;
}

enum { SIDE = 400, MAPS = 300, FAR = 1000000 };

static long grid[SIDE + 2][SIDE + 2];

static long min(long a, long b) { return a < b ? a : b; }

static void scatter(int beacons) {
    for (int y = 0; y < SIDE + 2; y++)
        for (int x = 0; x < SIDE + 2; x++) grid[y][x] = FAR;
    for (int i = 0; i < beacons; i++) {
        long y = draw(SIDE) + 1, x = draw(SIDE) + 1;
        grid[y][x] = 0;
    }
}

static void relax(int y, int x, int d) {
    long nearest = min(grid[y][x - d] + 3, grid[y - d][x] + 3);
    nearest = min(nearest, grid[y - d][x - 1] + 4);
    nearest = min(nearest, grid[y - d][x + 1] + 4);
    grid[y][x] = min(grid[y][x], nearest);
}

static void transform(void) {
    for (int y = 1; y <= SIDE; y++)
        for (int x = 1; x <= SIDE; x++) relax(y, x, 1);
    for (int y = SIDE; y >= 1; y--)
        for (int x = SIDE; x >= 1; x--) relax(y, x, -1);
}

int main(void) {
    long total = 0, widest = 0;
    for (int n = 1; n <= MAPS; n++) {
        scatter(n + 10);
        transform();
        for (int y = 1; y <= SIDE; y++)
            for (int x = 1; x <= SIDE; x++) {
                total += grid[y][x];
                if (grid[y][x] > widest) widest = grid[y][x];
            }
    }
    printf("total %ld\nwidest %ld\n", total, widest);
}
