// Groups random points in the plane into clusters by k-means.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 35;

static uint64_t next(void) {
    uint64_t z = rng += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static double next_float(void) { return (next() >> 11) * 0x1p-53; }

enum { POINTS = 60000, CLUSTERS = 16, ROUNDS = 100 };

typedef struct { double x, y; } Point;
typedef struct { Point *items; size_t length, capacity; } Group;

static double distance_squared(Point a, Point b) { return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y); }

static int nearest(const Point *centres, Point point) {
    int best = 0;
    double least = INFINITY;
    for (int i = 0; i < CLUSTERS; i++) {
        double distance = distance_squared(point, centres[i]);
        if (distance < least) {
            best = i;
            least = distance;
        }
    }
    return best;
}

static void improve(Point *centres, const Point *points) {
    Group groups[CLUSTERS] = {0};
    for (int i = 0; i < POINTS; i++) {
        Group *g = &groups[nearest(centres, points[i])];
        if (g->length == g->capacity) g->items = realloc(g->items, (g->capacity = g->capacity * 2 + 8) * sizeof(Point));
        g->items[g->length++] = points[i];
    }
    for (int k = 0; k < CLUSTERS; k++) {
        Point sum = {0, 0};
        for (size_t i = 0; i < groups[k].length; i++) {
            sum.x += groups[k].items[i].x;
            sum.y += groups[k].items[i].y;
        }
        centres[k] = (Point){sum.x / groups[k].length, sum.y / groups[k].length};
        free(groups[k].items);
    }
}

int main(void) {
    static Point points[POINTS], centres[CLUSTERS];
    for (int i = 0; i < POINTS; i++) {
        points[i].x = next_float();
        points[i].y = next_float();
    }
    memcpy(centres, points, sizeof centres);
    for (int round = 0; round < ROUNDS; round++) improve(centres, points);
    double spread = 0;
    for (int i = 0; i < POINTS; i++) spread += distance_squared(points[i], centres[nearest(centres, points[i])]);
    printf("spread %.6f\nfirst centre %.6f %.6f\n", spread, centres[0].x, centres[0].y);
}
