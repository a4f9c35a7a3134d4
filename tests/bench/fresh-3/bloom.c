// Fills a Bloom filter with random user names, and counts how many other names it seems to hold.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 44;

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

enum { MEMBERS = 400000, QUERIES = 1200000 };

typedef struct { uint64_t *bits; size_t words; int probes; } Bloom;

static uint64_t text_hash(const char *text) {
    uint64_t hash = 5381;
    for (; *text; text++) hash = hash * 33 + (uint8_t)*text;
    return hash * 0x9E3779B97F4A7C15u;
}

static uint64_t position(const Bloom *bloom, uint64_t code, int probe) {
    return (probe * (code & 0xFFFFFFFF) + (code >> 32)) % (bloom->words * 64);
}

static void add(Bloom *bloom, const char *name) {
    uint64_t code = text_hash(name);
    for (int probe = 1; probe <= bloom->probes; probe++) {
        uint64_t p = position(bloom, code, probe);
        bloom->bits[p / 64] |= (uint64_t)1 << p % 64;
    }
}

static bool may_hold(const Bloom *bloom, const char *name) {
    uint64_t code = text_hash(name);
    for (int probe = 1; probe <= bloom->probes; probe++) {
        uint64_t p = position(bloom, code, probe);
        if (!(bloom->bits[p / 64] >> p % 64 & 1)) return false;
    }
    return true;
}

static char *random_name(char *out) {
    sprintf(out, "user%ld@example.org", below(100000000));
    return out;
}

int main(void) {
    Bloom bloom = {calloc(60001, sizeof(uint64_t)), 60001, 6};
    char name[40];
    long positives = 0, set = 0;
    for (int i = 0; i < MEMBERS; i++) add(&bloom, random_name(name));
    for (int i = 0; i < QUERIES; i++) positives += may_hold(&bloom, random_name(name));
    for (size_t i = 0; i < bloom.words; i++)
        for (uint64_t word = bloom.bits[i]; word; word &= word - 1) set++;
    printf("positives %ld\nbits set %ld\n", positives, set);
}
