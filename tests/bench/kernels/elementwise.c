#include <stdio.h>
#include <stdlib.h>

enum { SIZE = 4000, ROUNDS = 150000 };

int main(void) {
    double *ramp = malloc(SIZE * sizeof *ramp), *steps = malloc(SIZE * sizeof *steps), *x = malloc(SIZE * sizeof *x);
    for (long i = 0; i < SIZE; i++) x[i] = ramp[i] = (i + 1) / 4000.0, steps[i] = (i + 1) % 7;
    for (long round = 0; round < ROUNDS; round++)
        for (long i = 0; i < SIZE; i++) x[i] = x[i] * 0.5 + ramp[i] * steps[i] - ramp[i];
    double sum = 0;
    for (long i = 0; i < SIZE; i++) sum += x[i];
    printf("%.6f\n", sum);

    long *offsets = malloc(SIZE * sizeof *offsets), *n = malloc(SIZE * sizeof *n), total = 0;
    for (long i = 0; i < SIZE; i++) n[i] = offsets[i] = i + 1;
    for (long round = 0; round < ROUNDS; round++)
        for (long i = 0; i < SIZE; i++) total += n[i] += offsets[i];
    printf("%ld\n", total);
}
