// Finds the convex hulls of random clouds of points by the monotone chain, and sums their areas.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static long seed = 46;

static long draw(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

enum { POINTS = 20000, CLOUDS = 55 };

typedef struct { long x, y; } Point;

static long turn(Point a, Point b, Point c) { return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x); }

static int compare(const void *p, const void *q) {
    const Point *a = p, *b = q;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : (a->y > b->y) - (a->y < b->y);
}

static long half_hull(const Point *points, long count, long step, Point *chain) {
    long length = 0;
    for (long i = 0; i < count; i++) {
        Point point = points[i * step];
        while (length >= 2 && turn(chain[length - 2], chain[length - 1], point) <= 0) length--;
        chain[length++] = point;
    }
    return length - 1;
}

static long hull(Point *points, long count, Point *corners) {
    qsort(points, count, sizeof *points, compare);
    long lower = half_hull(points, count, 1, corners);
    return lower + half_hull(points + count - 1, count, -1, corners + lower);
}

int main(void) {
    static Point points[POINTS], corners[2 * POINTS];
    long total = 0, area = 0;
    for (int c = 0; c < CLOUDS; c++) {
        for (int i = 0; i < POINTS; i++) {
            points[i].x = draw(100000);
            points[i].y = draw(100000);
        }
        long count = hull(points, POINTS, corners);
        total += count;
        for (long i = 2; i < count; i++) area += turn(corners[0], corners[i - 1], corners[i]);
    }
    printf("corners %ld\ndouble area %ld\n", total, area);
}
