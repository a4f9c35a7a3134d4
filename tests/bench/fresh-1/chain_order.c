// Finds the cheapest way to bracket long chains of matrices, by dynamic programming over intervals.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 5;

static uint64_t next(void) {
    uint64_t z = rng += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static long below(uint32_t limit) {
    uint64_t x = next();
    return ((x >> 32) * limit + ((x & 0xFFFFFFFF) * limit >> 32)) >> 32;
}

enum { MATRICES = 300, CHAINS = 40 };

static long cheapest(const long *sizes, int n) {
    long (*costs)[n] = calloc(n, sizeof *costs);
    for (int span = 1; span < n; span++)
        for (int from = 0; from + span < n; from++) {
            int to = from + span;
            long best = INT64_MAX;
            for (int cut = from; cut < to; cut++) {
                long cost = costs[from][cut] + costs[cut + 1][to] + sizes[from] * sizes[cut + 1] * sizes[to + 1];
                if (cost < best) best = cost;
            }
            costs[from][to] = best;
        }
    long result = costs[0][n - 1];
    free(costs);
    return result;
}

int main(void) {
    long total = 0, least = INT64_MAX, most = 0, sizes[MATRICES + 1];
    for (int c = 0; c < CHAINS; c++) {
        for (int i = 0; i <= MATRICES; i++) sizes[i] = below(95) + 5;
        long cost = cheapest(sizes, MATRICES);
        total += cost;
        if (cost < least) least = cost;
        if (cost > most) most = cost;
    }
    printf("total %ld\nfrom %ld to %ld\n", total, least, most);
}
