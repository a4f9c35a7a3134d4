// Evaluates random arithmetic expressions, modulo a prime, with a recursive-descent parser.
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 1;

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

enum { MODULUS = 1000003, EXPRESSIONS = 20000 };

static char *text;
static size_t length, capacity;
static const char *p;

static void push(char c) {
    if (length == capacity) text = realloc(text, capacity = capacity ? capacity * 2 : 16);
    text[length++] = c;
}

static void generate(int levels) {
    long kind = below(8);
    if (levels == 0 || kind == 0) {
        char digits[24];
        int n = sprintf(digits, "%ld", below(1000));
        for (int i = 0; i < n; i++) push(digits[i]);
        return;
    }
    if (kind < 4) push('(');
    generate(levels - 1);
    push("+-*"[below(3)]);
    generate(levels - 1);
    if (kind < 4) push(')');
}

static long expression(void);

static long factor(void) {
    long value = 0;
    if (*p == '(') {
        p++;
        value = expression();
        p++;
    } else {
        while (isdigit((unsigned char)*p)) value = value * 10 + (*p++ - '0');
    }
    return value;
}

static long term(void) {
    long left = factor();
    while (*p == '*') {
        p++;
        left = left * factor() % MODULUS;
    }
    return left;
}

static long expression(void) {
    long left = term();
    while (*p == '+' || *p == '-') {
        char op = *p++;
        long right = term();
        left = ((op == '+' ? left + right : left - right) + MODULUS) % MODULUS;
    }
    return left;
}

int main(void) {
    long checksum = 0, size = 0;
    for (int i = 0; i < EXPRESSIONS; i++) {
        length = 0;
        generate(8);
        push(';');
        p = text;
        checksum = (checksum * 31 + expression()) % MODULUS;
        size += p - text;
    }
    printf("checksum %ld\nchars %ld\n", checksum, size);
}
