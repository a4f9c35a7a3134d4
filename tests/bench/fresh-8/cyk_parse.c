// Recognises random sentences of a random grammar in Chomsky normal form with the CYK algorithm.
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

enum { SENTENCES = 60, LENGTH = 64, RULES = 80 };

typedef struct { long head, left, right; } Rule;

static long *chart(const Rule *rules, int count, const long *sentence, int n) {
    long *table = calloc((n + 1) * n, sizeof *table);
    for (int i = 0; i < n; i++) table[n + i] = 1L << sentence[i];
    for (int span = 2; span <= n; span++)
        for (int start = 0; start <= n - span; start++) {
            long symbols = 0;
            for (int cut = 1; cut < span; cut++) {
                long lefts = table[cut * n + start], rights = table[(span - cut) * n + start + cut];
                if (lefts == 0 || rights == 0) continue;
                for (int r = 0; r < count; r++)
                    if ((lefts >> rules[r].left & 1) && (rights >> rules[r].right & 1)) symbols |= 1L << rules[r].head;
            }
            table[span * n + start] = symbols;
        }
    return table;
}

int main(void) {
    Rule rules[RULES];
    for (int r = 0; r < RULES; r++) {
        rules[r].head = draw(12);
        rules[r].left = draw(12);
        rules[r].right = draw(12);
    }
    long accepted = 0, total = 0;
    for (int s = 0; s < SENTENCES; s++) {
        long sentence[LENGTH];
        for (int i = 0; i < LENGTH; i++) sentence[i] = draw(12);
        long *table = chart(rules, RULES, sentence, LENGTH);
        accepted += table[LENGTH * LENGTH] & 1;
        for (int i = 0; i < (LENGTH + 1) * LENGTH; i++) total += __builtin_popcountl(table[i]);
        free(table);
    }
    printf("accepted %ld\nconstituents %ld\n", accepted, total);
}
