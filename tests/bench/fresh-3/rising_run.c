// Finds the longest rising subsequence of random shuffles, by patience sorting with binary search.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 55;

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

enum { CARDS = 50000, SHUFFLES = 90 };

static void shuffle(long *deck) {
    for (long i = 0; i < CARDS; i++) deck[i] = i + 1;
    for (long i = 1; i < CARDS; i++) {
        long j = below(i + 1), card = deck[i];
        deck[i] = deck[j];
        deck[j] = card;
    }
}

static long lower_bound(const long *items, long length, long value) {
    long low = 0, high = length;
    while (low < high) {
        long middle = (low + high) / 2;
        if (items[middle] < value) low = middle + 1;
        else high = middle;
    }
    return low;
}

static long longest_rise(const long *deck) {
    long *tops = NULL, length = 0, capacity = 0;
    for (long i = 0; i < CARDS; i++) {
        long pile = lower_bound(tops, length, deck[i]);
        if (pile == length) {
            if (length == capacity) tops = realloc(tops, (capacity = capacity * 2 + 8) * sizeof *tops);
            length++;
        }
        tops[pile] = deck[i];
    }
    free(tops);
    return length;
}

int main(void) {
    static long deck[CARDS];
    long total = 0, least = CARDS, most = 0;
    for (int s = 0; s < SHUFFLES; s++) {
        shuffle(deck);
        long length = longest_rise(deck);
        total += length;
        if (length < least) least = length;
        if (length > most) most = length;
    }
    printf("total %ld\nfrom %ld to %ld\n", total, least, most);
}
