// Lets random heat diffuse over a square plate whose edges keep their temperature.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 12;

static uint64_t next(void) {
    uint64_t z = rng += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static double next_float(void) { return (next() >> 11) * 0x1p-53; }

enum { SIDE = 200, STEPS = 5000 };
static const double RATE = 0.2;

typedef double Row[SIDE];

static bool is_edge(int n) { return n == 0 || n == SIDE - 1; }

static double next_temperature(Row *plate, int y, int x) {
    double here = plate[y][x];
    if (is_edge(y) || is_edge(x)) return here;
    return (plate[y - 1][x] + plate[y + 1][x] + plate[y][x - 1] + plate[y][x + 1] - here * 4) * RATE + here;
}

int main(void) {
    Row *plate = malloc(SIDE * sizeof(Row)), *spare = malloc(SIDE * sizeof(Row));
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) plate[y][x] = next_float() * 100;
    for (int step = 0; step < STEPS; step++) {
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++) spare[y][x] = next_temperature(plate, y, x);
        Row *old = plate;
        plate = spare;
        spare = old;
    }
    double heat = 0;
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) heat += plate[y][x];
    printf("heat %.3f\ncentre %.6f\n", heat, plate[SIDE / 2][SIDE / 2]);
}
