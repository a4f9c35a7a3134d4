// Matches random file names against random wildcard patterns, by backtracking.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 48;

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

enum { NAMES = 1400, PATTERNS = 500 };

static char *random_text(const char *pool, long least, long most) {
    long size = below(most - least + 1) + least, choices = strlen(pool);
    char *text = calloc(size + 1, 1);
    for (long i = 0; i < size; i++) text[i] = pool[below(choices)];
    return text;
}

static bool fits(const char *name, const char *pattern) {
    if (!*pattern) return !*name;
    if (*pattern == '*') {
        do {
            if (fits(name, pattern + 1)) return true;
        } while (*name++);
        return false;
    }
    return *name && (*pattern == '?' || *pattern == *name) && fits(name + 1, pattern + 1);
}

int main(void) {
    static char *names[NAMES];
    for (int i = 0; i < NAMES; i++) names[i] = random_text("abcde/.", 8, 24);
    long total = 0, none = 0;
    for (int p = 0; p < PATTERNS; p++) {
        char *pattern = random_text("abcde/.?***", 3, 8);
        long matches = 0;
        for (int i = 0; i < NAMES; i++) matches += fits(names[i], pattern);
        total += matches;
        none += !matches;
        free(pattern);
    }
    printf("matches %ld\npatterns with none %ld\n", total, none);
}
