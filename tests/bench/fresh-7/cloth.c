// Lets a cloth of linked points hang from its top row, by Verlet integration.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

static uint64_t rng_state = 34;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define SIDE 40
#define STEPS 900

typedef struct { double x, y; } Vec;
typedef struct { Vec place, before; bool pinned; } Knot;
typedef struct { long a, b; } Link;

static Vec add(Vec u, Vec v) { return (Vec){u.x + v.x, u.y + v.y}; }
static Vec subtract(Vec u, Vec v) { return (Vec){u.x - v.x, u.y - v.y}; }
static Vec scale(Vec v, double k) { return (Vec){v.x * k, v.y * k}; }

static void drift(Knot *knot) {
    if (knot->pinned) return;
    Vec place = knot->place;
    knot->place = add(add(place, scale(subtract(place, knot->before), 0.99)), (Vec){0.0, 0.002});
    knot->before = place;
}

static void shift(Knot *knot, Vec by) {
    if (!knot->pinned) knot->place = add(knot->place, by);
}

static void tighten(Knot *knots, Link link) {
    Vec gap = subtract(knots[link.b].place, knots[link.a].place);
    double distance = sqrt(gap.x * gap.x + gap.y * gap.y);
    Vec pull = scale(gap, (distance - 1.0) / distance * 0.5);
    shift(&knots[link.a], pull);
    shift(&knots[link.b], scale(pull, -1.0));
}

int main(void) {
    static Knot knots[SIDE * SIDE];
    static Link links[2 * SIDE * SIDE];
    int count = 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        if (i % SIDE > 0) links[count++] = (Link){i - 1, i};
        if (i >= SIDE) links[count++] = (Link){i - SIDE, i};
        Vec place = {draw(100) / 500.0 + i % SIDE, i / SIDE};
        knots[i] = (Knot){place, place, i < SIDE};
    }
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < SIDE * SIDE; i++) drift(&knots[i]);
        for (int pass = 0; pass < 4; pass++)
            for (int i = 0; i < count; i++) tighten(knots, links[i]);
    }
    Vec total = {0, 0};
    for (int i = 0; i < SIDE * SIDE; i++) total = add(total, knots[i].place);
    printf("x %.6f\ny %.6f\n", total.x, total.y);
}
