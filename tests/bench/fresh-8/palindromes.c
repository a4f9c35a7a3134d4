// Finds the longest palindromic subsequence of random texts, and their fewest cuts into palindromes.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed = 1;

static long draw(long limit) {
    seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(seed >> 33) % limit;
}

enum { LENGTH = 600, TEXTS = 350 };

static long longest(const char *text, int n) {
    long *below = calloc(n, sizeof(long)), *row = calloc(n, sizeof(long));
    for (int i = n - 1; i >= 0; i--) {
        row[i] = 1;
        for (int j = i + 1; j < n; j++) {
            if (text[i] == text[j]) row[j] = below[j - 1] + 2;
            else row[j] = below[j] > row[j - 1] ? below[j] : row[j - 1];
        }
        long *old = below;
        below = row, row = old;
    }
    long best = below[n - 1];
    free(below), free(row);
    return best;
}

static long fewest_cuts(const char *text, int n) {
    long *cuts = malloc((n + 1) * sizeof(long));
    bool *mirrored = malloc(n + 1);
    memset(mirrored, true, n + 1);
    cuts[0] = -1;
    for (int end = 0; end < n; end++) {
        long best = n;
        for (int start = 0; start <= end; start++) {
            mirrored[start] = text[start] == text[end] && (end - start < 2 || mirrored[start + 1]);
            if (mirrored[start] && cuts[start] + 1 < best) best = cuts[start] + 1;
        }
        cuts[end + 1] = best;
    }
    long fewest = cuts[n];
    free(cuts), free(mirrored);
    return fewest;
}

int main(void) {
    long lengths = 0, cuts = 0;
    for (int t = 0; t < TEXTS; t++) {
        char text[LENGTH];
        for (int i = 0; i < LENGTH; i++) text[i] = 'a' + draw(4);
        lengths += longest(text, LENGTH);
        cuts += fewest_cuts(text, LENGTH);
    }
    printf("subsequences %ld\ncuts %ld\n", lengths, cuts);
}
