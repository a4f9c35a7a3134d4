// Counts the places where motifs stand in random DNA, with a rolling hash.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 24;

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

enum { BASES = 1000000, MOTIFS = 30, RADIX = 131, PRIME = 1000000007 };

typedef struct { long *items; size_t length, capacity; } Positions;

static char *random_strand(long size) {
    char *strand = malloc(size);
    for (long i = 0; i < size; i++) strand[i] = "ACGT"[below(4)];
    return strand;
}

static long fingerprint(const char *text, long size) {
    long hash = 0;
    for (long i = 0; i < size; i++) hash = (hash * RADIX + text[i]) % PRIME;
    return hash;
}

static void search(const char *text, long length, const char *motif, long size, Positions *found) {
    long wanted = fingerprint(motif, size), rolling = fingerprint(text, size), leaving = 1;
    for (long i = 0; i < size; i++) leaving = leaving * RADIX % PRIME;
    for (long start = 0; start + size <= length; start++) {
        if (rolling == wanted && !memcmp(text + start, motif, size)) {
            if (found->length == found->capacity)
                found->items = realloc(found->items, (found->capacity = found->capacity * 2 + 8) * sizeof(long));
            found->items[found->length++] = start;
        }
        if (start + size < length) {
            rolling = (rolling * RADIX + text[start + size] - text[start] * leaving) % PRIME;
            if (rolling < 0) rolling += PRIME;
        }
    }
}

int main(void) {
    char *genome = random_strand(BASES);
    Positions hits = {0};
    for (int i = 1; i <= MOTIFS; i++) {
        char *motif = random_strand(i % 6 + 4);
        search(genome, BASES, motif, i % 6 + 4, &hits);
        free(motif);
    }
    long total = 0;
    for (size_t i = 0; i < hits.length; i++) total += hits.items[i];
    printf("matches %zu\nsum of positions %ld\n", hits.length, total);
}
