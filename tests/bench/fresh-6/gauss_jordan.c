// Solves random linear systems by Gauss-Jordan elimination with partial pivoting.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 14;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define N 150
#define SYSTEMS 50

static bool solve(double **rows, double *xs) {
    for (int k = 0; k < N; k++) {
        int best = k;
        for (int i = k + 1; i < N; i++)
            if (fabs(rows[i][k]) > fabs(rows[best][k])) best = i;
        if (fabs(rows[best][k]) < 1e-12) return false;
        double *pivot = rows[best], lead = pivot[k];
        rows[best] = rows[k];
        rows[k] = pivot;
        for (int j = 0; j <= N; j++) pivot[j] /= lead;
        for (int i = 0; i < N; i++) {
            if (i == k) continue;
            double factor = rows[i][k];
            for (int j = 0; j <= N; j++) rows[i][j] -= pivot[j] * factor;
        }
    }
    for (int i = 0; i < N; i++) xs[i] = rows[i][N];
    return true;
}

int main(void) {
    double *rows[N], xs[N], total = 0;
    long solved = 0;
    for (int i = 0; i < N; i++) rows[i] = malloc((N + 1) * sizeof(double));
    for (int round = 0; round < SYSTEMS; round++) {
        for (int i = 0; i < N; i++)
            for (int j = 0; j <= N; j++) rows[i][j] = (draw(2001) - 1000) / 100.0;
        if (!solve(rows, xs)) continue;
        double size = 0;
        for (int i = 0; i < N; i++) size += fabs(xs[i]);
        solved++;
        total += size;
    }
    printf("solved %ld\ntotal %.6f\n", solved, total);
}
