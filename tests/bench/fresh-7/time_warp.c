// Finds the nearest neighbour of each of some random walks, by dynamic time warping.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 27;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define WALKS 50
#define POINTS 220

static double min(double a, double b) { return a < b ? a : b; }

static double warp_distance(const double *a, int n, const double *b, int m) {
    double *above = malloc((m + 1) * sizeof *above), *row = malloc((m + 1) * sizeof *row);
    above[0] = 0;
    for (int j = 1; j <= m; j++) above[j] = INFINITY;
    for (int i = 0; i < n; i++) {
        row[0] = INFINITY;
        for (int j = 0; j < m; j++) row[j + 1] = min(min(above[j], above[j + 1]), row[j]) + fabs(a[i] - b[j]);
        double *old = above;
        above = row;
        row = old;
    }
    double distance = above[m];
    free(above);
    free(row);
    return distance;
}

int main(void) {
    static double walks[WALKS][POINTS];
    for (int i = 0; i < WALKS; i++) {
        double place = 0;
        for (int j = 0; j < POINTS; j++) walks[i][j] = place += (draw(201) - 100) / 100.0;
    }
    long checksum = 0;
    double total = 0;
    for (int i = 0; i < WALKS; i++) {
        int nearest = -1;
        double least = INFINITY;
        for (int j = 0; j < WALKS; j++) {
            if (j == i) continue;
            double distance = warp_distance(walks[i], POINTS, walks[j], POINTS);
            if (distance < least) { least = distance; nearest = j; }
        }
        checksum = (checksum * 41 + nearest) % 1000000007;
        total += least;
    }
    printf("checksum %ld\ntotal %.4f\n", checksum, total);
}
