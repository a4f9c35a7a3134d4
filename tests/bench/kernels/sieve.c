#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long count_primes(long limit) {
    bool *candidates = malloc(limit + 1);
    memset(candidates, true, limit + 1);
    long found = 0;
    for (long n = 2; n <= limit; n++) {
        if (!candidates[n]) continue;
        found++;
        for (long multiple = n * n; multiple <= limit; multiple += n) candidates[multiple] = false;
    }
    free(candidates);
    return found;
}

int main(void) {
    long total = 0;
    for (long round = 1; round <= 100; round++) total += count_primes(1000000 + round);
    printf("%ld\n", total);
}
