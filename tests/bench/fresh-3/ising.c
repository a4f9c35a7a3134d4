// Simulates a magnet as a grid of spins that wraps round, by the Metropolis rule.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 51;

static uint64_t next(void) {
    uint64_t z = rng += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static long below(uint32_t limit) {
    uint64_t x = next();
    return ((x >> 32) * limit + ((x & 0xFFFFFFFF) * limit >> 32)) >> 32;
}

static double next_float(void) { return (next() >> 11) * 0x1p-53; }

enum { SIDE = 100, SWEEPS = 800 };
static const double TEMPERATURE = 2.4;

static long grid[SIDE][SIDE];

static long spin(long row, long column) { return grid[(row + SIDE) % SIDE][(column + SIDE) % SIDE]; }

static long flip_cost(long row, long column) {
    return (spin(row - 1, column) + spin(row + 1, column) + spin(row, column - 1) + spin(row, column + 1)) *
           spin(row, column) * 2;
}

static void try_flip(void) {
    long row = below(SIDE), column = below(SIDE), cost = flip_cost(row, column);
    if (cost <= 0 || next_float() < exp(-cost / TEMPERATURE)) grid[row][column] = -grid[row][column];
}

int main(void) {
    for (int r = 0; r < SIDE; r++)
        for (int c = 0; c < SIDE; c++) grid[r][c] = 1;
    long total = 0, up = 0;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int i = 0; i < SIDE * SIDE; i++) try_flip();
        long sum = 0;
        for (int r = 0; r < SIDE; r++)
            for (int c = 0; c < SIDE; c++) sum += grid[r][c];
        total += labs(sum);
    }
    for (int r = 0; r < SIDE; r++)
        for (int c = 0; c < SIDE; c++) up += grid[r][c] > 0;
    printf("mean magnetisation %.6f\nspins up at the end %ld\n", (double)total / (SWEEPS * SIDE * SIDE), up);
}
