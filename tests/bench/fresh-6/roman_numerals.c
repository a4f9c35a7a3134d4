// Writes random numbers as Roman numerals, and reads them back.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t rng_state = 13;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define COUNT 2000000

static const struct { long worth; const char *letters; } NUMERALS[] = {
    {1000, "M"}, {900, "CM"}, {500, "D"}, {400, "CD"}, {100, "C"}, {90, "XC"},
    {50, "L"}, {40, "XL"}, {10, "X"}, {9, "IX"}, {5, "V"}, {4, "IV"}, {1, "I"},
};

static void to_roman(long n, char *out) {
    for (int i = 0; i < 13; i++)
        for (; n >= NUMERALS[i].worth; n -= NUMERALS[i].worth)
            for (const char *p = NUMERALS[i].letters; *p; p++) *out++ = *p;
    *out = 0;
}

static long letter_value(char c) {
    switch (c) {
    case 'I': return 1;
    case 'V': return 5;
    case 'X': return 10;
    case 'L': return 50;
    case 'C': return 100;
    case 'D': return 500;
    case 'M': return 1000;
    default: return -1;
    }
}

static long from_roman(const char *text) {
    long total = 0, previous = 0;
    for (; *text; text++) {
        long value = letter_value(*text);
        if (value < 0) return -1;
        total += value;
        if (previous < value) total -= 2 * previous;
        previous = value;
    }
    return total;
}

int main(void) {
    long letters = 0, total = 0;
    for (int i = 0; i < COUNT; i++) {
        char text[20];
        to_roman(draw(3999) + 1, text);
        letters += strlen(text);
        total += from_roman(text);
    }
    printf("letters %ld\ntotal %ld\n", letters, total);
}
