// Tests random odd numbers below 2^31 for primality by the Miller-Rabin method.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

static uint64_t rng = 7;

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

enum { CANDIDATES = 1100000 };

static long power_mod(long base, long exponent, long modulus) {
    long result = 1;
    for (; exponent > 0; exponent /= 2) {
        if (exponent % 2) result = result * base % modulus;
        base = base * base % modulus;
    }
    return result;
}

static bool passes(long n, long base) {
    long odd = n - 1;
    int twos = 0;
    for (; odd % 2 == 0; odd /= 2) twos++;
    long x = power_mod(base, odd, n);
    if (x == 1) return true;
    for (int i = 0; i < twos; i++) {
        if (x == n - 1) return true;
        x = x * x % n;
    }
    return false;
}

static bool is_prime(long n) { return passes(n, 2) && passes(n, 7) && passes(n, 61); }

int main(void) {
    long primes = 0, largest = 0;
    for (int i = 0; i < CANDIDATES; i++) {
        long n = below(1000000000) * 2 + 101;
        if (!is_prime(n)) continue;
        primes++;
        if (n > largest) largest = n;
    }
    printf("primes %ld\nlargest %ld\n", primes, largest);
}
