// Finds the shortest route between every two towns of a random road map, by Floyd and Warshall's method.
#include <stdint.h>
#include <stdio.h>

static uint64_t rng = 29;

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

enum { TOWNS = 560, ROADS = 4000, FAR = 1000000000 };

static long table[TOWNS][TOWNS];

int main(void) {
    for (int from = 0; from < TOWNS; from++)
        for (int to = 0; to < TOWNS; to++) table[from][to] = from == to ? 0 : FAR;
    for (int i = 0; i < ROADS; i++) {
        long from = below(TOWNS), to = below(TOWNS), miles = below(100) + 1;
        if (miles < table[from][to]) table[from][to] = miles;
    }
    for (int via = 0; via < TOWNS; via++)
        for (int from = 0; from < TOWNS; from++)
            for (int to = 0; to < TOWNS; to++) {
                long detour = table[from][via] + table[via][to];
                if (detour < table[from][to]) table[from][to] = detour;
            }
    long routes = 0, total = 0, longest = 0;
    for (int from = 0; from < TOWNS; from++)
        for (int to = 0; to < TOWNS; to++) {
            long miles = table[from][to];
            if (miles >= FAR) continue;
            routes++;
            total += miles;
            if (miles > longest) longest = miles;
        }
    printf("routes %ld\ntotal %ld\nlongest %ld\n", routes, total, longest);
}
