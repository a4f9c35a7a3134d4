// Sorts batches of random 32-bit keys a byte at a time, and finds the widest gap in each.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 26;

static uint64_t next(void) {
    uint64_t z = rng += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

enum { KEYS = 200000, BATCHES = 85 };

static uint32_t digit(uint32_t key, int place) { return key >> place * 8 & 0xFF; }

static void sort_by_digit(const uint32_t *items, uint32_t *sorted, long n, int place) {
    long starts[256] = {0}, total = 0;
    for (long i = 0; i < n; i++) starts[digit(items[i], place)]++;
    for (int d = 0; d < 256; d++) {
        long count = starts[d];
        starts[d] = total;
        total += count;
    }
    for (long i = 0; i < n; i++) sorted[starts[digit(items[i], place)]++] = items[i];
}

static void radix_sort(uint32_t *items, long n) {
    uint32_t *spare = malloc(n * sizeof *spare);
    for (int place = 0; place < 4; place += 2) {
        sort_by_digit(items, spare, n, place);
        sort_by_digit(spare, items, n, place + 1);
    }
    free(spare);
}

int main(void) {
    static uint32_t keys[KEYS];
    long medians = 0, gaps = 0;
    for (int b = 0; b < BATCHES; b++) {
        for (int i = 0; i < KEYS; i++) keys[i] = next();
        radix_sort(keys, KEYS);
        uint32_t widest = 0;
        for (int i = 1; i < KEYS; i++)
            if (keys[i] - keys[i - 1] > widest) widest = keys[i] - keys[i - 1];
        medians += keys[KEYS / 2];
        gaps += widest;
    }
    printf("medians %ld\ngaps %ld\n", medians, gaps);
}
