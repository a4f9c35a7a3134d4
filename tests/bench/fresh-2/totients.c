// Factorises random numbers by trial division, and sums their totients and their numbers of divisors.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

static long seed = 27;

static long draw(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

enum { NUMBERS = 140000 };

typedef struct { long prime, power; } Factor;

static int factorise(long n, Factor *factors) {
    int count = 0;
    for (long divisor = 2; divisor * divisor <= n; divisor += divisor == 2 ? 1 : 2) {
        long power = 0;
        for (; n % divisor == 0; n /= divisor) power++;
        if (power) factors[count++] = (Factor){divisor, power};
    }
    if (n > 1) factors[count++] = (Factor){n, 1};
    return count;
}

int main(void) {
    long totients = 0, divisors = 0, square_free = 0;
    for (int i = 0; i < NUMBERS; i++) {
        Factor factors[16];
        int count = factorise(draw(100000000) + 2, factors);
        long totient = 1, divisor_count = 1;
        bool single = true;
        for (int k = 0; k < count; k++) {
            totient *= factors[k].prime - 1;
            for (int p = 1; p < factors[k].power; p++) totient *= factors[k].prime;
            divisor_count *= factors[k].power + 1;
            single &= factors[k].power == 1;
        }
        totients += totient;
        divisors += divisor_count;
        square_free += single;
    }
    printf("totients %ld\ndivisors %ld\nsquare-free %ld\n", totients, divisors, square_free);
}
