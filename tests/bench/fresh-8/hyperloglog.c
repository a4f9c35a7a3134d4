// Estimates the distinct visitors of each day, and of all days, with HyperLogLog sketches.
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

enum { BITS = 12, REGISTERS = 4096, DAYS = 200, VISITS = 300000 };

static uint64_t scramble(uint64_t h) {
    h = (h ^ h >> 33) * 0xff51afd7ed558ccdULL;
    h = (h ^ h >> 33) * 0xc4ceb9fe1a85ec53ULL;
    return h ^ h >> 33;
}

static void observe(uint8_t *sketch, long key) {
    uint64_t h = scramble(key);
    uint8_t rank = __builtin_clzll(h << BITS | 1 << (BITS - 1)) + 1;
    uint64_t slot = h >> (64 - BITS);
    if (rank > sketch[slot]) sketch[slot] = rank;
}

static double estimate(const uint8_t *sketch) {
    double m = REGISTERS, sum = 0;
    for (int i = 0; i < REGISTERS; i++) sum += 1.0 / (double)(1ULL << sketch[i]);
    return 0.7213 / (1.0 + 1.079 / m) * m * m / sum;
}

int main(void) {
    uint8_t overall[REGISTERS] = {0};
    double daily = 0;
    for (long day = 1; day <= DAYS; day++) {
        uint8_t sketch[REGISTERS] = {0};
        for (int i = 0; i < VISITS; i++) observe(sketch, draw(day * 5000 + 50000));
        for (int i = 0; i < REGISTERS; i++)
            if (sketch[i] > overall[i]) overall[i] = sketch[i];
        daily += estimate(sketch);
    }
    printf("daily total %.1f\noverall %.1f\n", daily, estimate(overall));
}
