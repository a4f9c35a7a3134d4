#include <stdio.h>
#include <stdlib.h>

typedef struct Closure {
    long (*code)(const struct Closure *, long);
    long n;
    const struct Closure *f, *g;
} Closure;

static long add(const Closure *self, long x) { return x + self->n; }
static long multiply(const Closure *self, long x) { return x * self->n & 0xFFFFF; }
static long both(const Closure *self, long x) { return self->g->code(self->g, self->f->code(self->f, x)); }

static Closure *make(Closure closure) {
    Closure *made = malloc(sizeof *made);
    *made = closure;
    return made;
}

static Closure *adder(long n) { return make((Closure){.code = add, .n = n}); }
static Closure *multiplier(long n) { return make((Closure){.code = multiply, .n = n}); }
static Closure *then(Closure *f, Closure *g) { return make((Closure){.code = both, .f = f, .g = g}); }

static Closure *stage(long n) {
    return n % 3 == 0 ? adder(n) : n % 3 == 1 ? multiplier(n) : then(adder(n), multiplier(n + 2));
}

int main(void) {
    Closure *stages[30];
    for (long n = 1; n <= 30; n++) stages[n - 1] = stage(n);
    long total = 0;
    for (long start = 1; start <= 3000000; start++) {
        long x = start;
        for (long i = 0; i < 30; i++) x = stages[i]->code(stages[i], x);
        total += x;
    }
    printf("%ld\n", total);
}
