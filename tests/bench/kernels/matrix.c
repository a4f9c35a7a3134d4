#include <stdio.h>
#include <stdlib.h>

static double **blank(long size) {
    double **rows = malloc(size * sizeof *rows);
    for (long i = 0; i < size; i++) rows[i] = calloc(size, sizeof **rows);
    return rows;
}

static void release(double **rows, long size) {
    for (long i = 0; i < size; i++) free(rows[i]);
    free(rows);
}

static double **matrix(long size, long seed) {
    double **rows = blank(size);
    for (long i = 0; i < size; i++)
        for (long j = 0; j < size; j++) rows[i][j] = (j * i + seed) % 17 / 8.0;
    return rows;
}

static double **multiply(double **a, double **b, long size) {
    double **product = blank(size);
    for (long i = 0; i < size; i++)
        for (long j = 0; j < size; j++) {
            double total = 0;
            for (long k = 0; k < size; k++) total += a[i][k] * b[k][j];
            product[i][j] = total;
        }
    return product;
}

int main(void) {
    long size = 300;
    double total = 0;
    for (long seed = 1; seed <= 24; seed++) {
        double **a = matrix(size, seed), **b = matrix(size, seed + 5), **product = multiply(a, b, size);
        for (long i = 0; i < size; i++)
            for (long j = 0; j < size; j++) total += product[i][j];
        release(a, size), release(b, size), release(product, size);
    }
    printf("%.1f\n", total);
}
