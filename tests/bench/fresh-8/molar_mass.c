// Parses nested chemical formulas by recursive descent, and adds up their masses.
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

enum { FORMULAS = 300000, ELEMENTS = 10 };

typedef struct { const char *symbol; long mass; } Element;

static const Element elements[ELEMENTS] = {
    {"H", 1008}, {"C", 12011}, {"N", 14007}, {"O", 15999}, {"Na", 22990},
    {"Mg", 24305}, {"S", 32060}, {"Cl", 35450}, {"Ca", 40078}, {"Fe", 55845},
};

static char *formula(char *out, int levels) {
    for (long parts = draw(4) + 1; parts > 0; parts--) {
        if (draw(4) == 0 && levels > 0) {
            *out++ = '(';
            out = formula(out, levels - 1);
            *out++ = ')';
        } else {
            long k = draw(200);
            out = stpcpy(out, k == 0 ? "Xx" : elements[k % ELEMENTS].symbol);
        }
        long count = draw(14);
        if (count > 1) out += sprintf(out, "%ld", count);
    }
    *out = 0;
    return out;
}

static long multiplier(const char **p) {
    long value = 0;
    while (**p >= '0' && **p <= '9') value = value * 10 + *(*p)++ - '0';
    return value > 1 ? value : 1;
}

static bool groups(const char **p, long *total) {
    *total = 0;
    while (**p && **p != ')') {
        long mass;
        if (**p == '(') {
            ++*p;
            if (!groups(p, &mass)) return false;
            ++*p;
        } else {
            char symbol[3] = {*(*p)++};
            if (**p >= 'a' && **p <= 'z') symbol[1] = *(*p)++;
            int k = 0;
            while (k < ELEMENTS && strcmp(elements[k].symbol, symbol) != 0) k++;
            if (k == ELEMENTS) return false;
            mass = elements[k].mass;
        }
        *total += mass * multiplier(p);
    }
    return true;
}

int main(void) {
    long bad = 0, total = 0;
    for (int i = 0; i < FORMULAS; i++) {
        char text[2048];
        formula(text, 3);
        const char *p = text;
        long mass;
        if (groups(&p, &mass)) total += mass;
        else bad++;
    }
    printf("unknown %ld\ntotal mass %ld\n", bad, total);
}
