// Ranks the pages of a random web by power iteration.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 3;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define PAGES 20000
#define ROUNDS 500
#define DAMPING 0.85

typedef struct { long count, *links; } Page;

static void iterate(double *ranks, const Page *web) {
    double *next = calloc(PAGES, sizeof *next);
    for (int page = 0; page < PAGES; page++) {
        double portion = ranks[page] / web[page].count;
        for (long i = 0; i < web[page].count; i++) next[web[page].links[i]] += portion;
    }
    for (int page = 0; page < PAGES; page++) ranks[page] = next[page] * DAMPING + (1.0 - DAMPING) / PAGES;
    free(next);
}

int main(void) {
    static Page web[PAGES];
    static double ranks[PAGES];
    for (int page = 0; page < PAGES; page++) {
        web[page].count = draw(12) + 1;
        web[page].links = malloc(web[page].count * sizeof(long));
        for (long i = 0; i < web[page].count; i++) web[page].links[i] = draw(draw(PAGES) + 1);
        ranks[page] = 1.0 / PAGES;
    }
    for (int round = 0; round < ROUNDS; round++) iterate(ranks, web);
    int best = 0;
    double mean = 0;
    for (int page = 0; page < PAGES; page++) {
        if (ranks[page] > ranks[best]) best = page;
        mean += ranks[page] * page;
    }
    printf("best page %d with %.9f\nmean page %.6f\n", best, ranks[best], mean);
}
