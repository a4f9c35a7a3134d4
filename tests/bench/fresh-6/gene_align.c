// Scores the best local alignment, with affine gaps, of every pair of some DNA strands.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng_state = 5;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define STRANDS 16
#define BASES 800
#define OPEN 4
#define EXTEND 1

static long max(long a, long b) { return a > b ? a : b; }

static long align(const char *a, const char *b) {
    long n = strlen(b), best = 0;
    long *scores = calloc(n + 1, sizeof *scores), *gaps = calloc(n + 1, sizeof *gaps);
    for (; *a; a++) {
        long diagonal = 0, across = 0;
        for (long j = 1; j <= n; j++) {
            long above = scores[j], down = max(gaps[j] - EXTEND, above - OPEN);
            across = max(across - EXTEND, scores[j - 1] - OPEN);
            long score = max(max(max(diagonal + (*a == b[j - 1] ? 2 : -2), down), across), 0);
            scores[j] = score;
            gaps[j] = down;
            best = max(best, score);
            diagonal = above;
        }
    }
    free(scores);
    free(gaps);
    return best;
}

int main(void) {
    static char strands[STRANDS][BASES + 1];
    for (int i = 0; i < STRANDS; i++)
        for (int j = 0; j < BASES; j++) strands[i][j] = "ACGT"[draw(4)];
    long pairs = 0, total = 0, best = 0;
    for (int i = 0; i < STRANDS; i++)
        for (int j = 0; j < i; j++) {
            long score = align(strands[j], strands[i]);
            pairs++;
            total += score;
            best = max(best, score);
        }
    printf("pairs %ld\ntotal %ld\nbest %ld\n", pairs, total, best);
}
