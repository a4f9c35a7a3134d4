// Multiplies many random numbers exactly, by long multiplication, and sums the digits of the result.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long seed = 47;

static long draw(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

enum { FACTORS = 22000, BASE = 1000000000 };

typedef struct { long *limbs, length; } Big;

static Big multiply(Big a, Big b) {
    Big result = {calloc(a.length + b.length, sizeof(long)), a.length + b.length};
    for (long i = 0; i < a.length; i++) {
        long x = a.limbs[i], carry = 0;
        for (long j = 0; j < b.length; j++) {
            long total = result.limbs[i + j] + x * b.limbs[j] + carry;
            result.limbs[i + j] = total % BASE;
            carry = total / BASE;
        }
        result.limbs[i + b.length] = carry;
    }
    if (!result.limbs[result.length - 1]) result.length--;
    return result;
}

static Big product_of(const long *factors, long count) {
    if (count == 1) return (Big){memcpy(malloc(sizeof(long)), factors, sizeof(long)), 1};
    Big a = product_of(factors, count / 2), b = product_of(factors + count / 2, count - count / 2);
    Big result = multiply(a, b);
    free(a.limbs);
    free(b.limbs);
    return result;
}

int main(void) {
    static long factors[FACTORS];
    for (int i = 0; i < FACTORS; i++) factors[i] = draw(1000000) + 1;
    Big n = product_of(factors, FACTORS);
    char *digits = malloc(n.length * 9 + 1);
    long length = sprintf(digits, "%ld", n.limbs[n.length - 1]), sum = 0;
    for (long i = n.length - 2; i >= 0; i--) length += sprintf(digits + length, "%09ld", n.limbs[i]);
    for (long i = 0; i < length; i++) sum += digits[i] - '0';
    printf("%ld digits, starting %.20s\ndigit sum %ld\n", length, digits, sum);
}
