// Grows and burns a forest on a grid, and counts its trees and fires.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 10;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define SIDE 200
#define STEPS 600

typedef enum { BARE, TREE, FIRE } Plot;
typedef struct { Plot plots[SIDE][SIDE]; } Forest;

static bool burns(const Forest *f, int y, int x) {
    return y >= 0 && y < SIDE && x >= 0 && x < SIDE && f->plots[y][x] == FIRE;
}

static Plot fate(const Forest *f, int y, int x) {
    switch (f->plots[y][x]) {
    case FIRE: return BARE;
    case BARE: return draw(100) == 0 ? TREE : BARE;
    default:
        if (burns(f, y - 1, x) || burns(f, y + 1, x) || burns(f, y, x - 1) || burns(f, y, x + 1)) return FIRE;
        return draw(50000) == 0 ? FIRE : TREE;
    }
}

static long census(const Forest *f, Plot kind) {
    long count = 0;
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) count += f->plots[y][x] == kind;
    return count;
}

int main(void) {
    Forest *forest = calloc(1, sizeof *forest), *next = calloc(1, sizeof *next);
    long burnt = 0;
    for (int step = 0; step < STEPS; step++) {
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++) next->plots[y][x] = fate(forest, y, x);
        Forest *old = forest;
        forest = next;
        next = old;
        burnt += census(forest, FIRE);
    }
    printf("burnt %ld\ntrees %ld\n", burnt, census(forest, TREE));
}
