// Differentiates random formulas twice, symbolically, and evaluates the results.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 15;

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

static double next_float(void) { return (next() >> 11) * 0x1p-53; }

enum { FORMULAS = 2200 };

typedef enum { CONSTANT, VARIABLE, SUM, PRODUCT } Kind;

// A derivative shares parts of its formula, so nodes count their references.
typedef struct Formula {
    Kind kind;
    int references;
    union {
        double value;
        struct { struct Formula *a, *b; };
    };
} Formula;

static Formula *node(Kind kind, Formula *a, Formula *b) {
    Formula *f = malloc(sizeof *f);
    *f = (Formula){.kind = kind, .references = 1, .a = a, .b = b};
    return f;
}

static Formula *constant(double value) {
    Formula *f = node(CONSTANT, NULL, NULL);
    f->value = value;
    return f;
}

static Formula *share(Formula *f) {
    f->references++;
    return f;
}

static void release(Formula *f) {
    if (--f->references) return;
    if (f->kind >= SUM) {
        release(f->a);
        release(f->b);
    }
    free(f);
}

static Formula *random_formula(int levels) {
    long coin = below(2);
    if (levels == 0) return coin ? node(VARIABLE, NULL, NULL) : constant(next_float());
    Formula *left = random_formula(levels - 1), *right = random_formula(levels - 1);
    return node(coin ? SUM : PRODUCT, left, right);
}

static Formula *derive(const Formula *f) {
    switch (f->kind) {
    case CONSTANT: return constant(0);
    case VARIABLE: return constant(1);
    case SUM: return node(SUM, derive(f->a), derive(f->b));
    default: return node(SUM, node(PRODUCT, derive(f->a), share(f->b)), node(PRODUCT, share(f->a), derive(f->b)));
    }
}

static double evaluate(const Formula *f, double x) {
    switch (f->kind) {
    case CONSTANT: return f->value;
    case VARIABLE: return x;
    case SUM: return evaluate(f->a, x) + evaluate(f->b, x);
    default: return evaluate(f->a, x) * evaluate(f->b, x);
    }
}

int main(void) {
    double slopes = 0, bends = 0;
    for (int i = 0; i < FORMULAS; i++) {
        Formula *formula = random_formula(7), *slope = derive(formula), *bend = derive(slope);
        slopes += evaluate(slope, 0.25);
        bends += evaluate(bend, 0.25);
        release(formula);
        release(slope);
        release(bend);
    }
    printf("first derivatives %.4f\nsecond derivatives %.4f\n", slopes, bends);
}
