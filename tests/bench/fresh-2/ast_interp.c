// Runs random programs of assignments, branches and loops by walking their syntax trees.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 30;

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

enum { VARIABLES = 8, PROGRAMS = 950 };

typedef struct Expr { enum { LITERAL, VARIABLE, ADD, MULTIPLY } kind; long n; struct Expr *a, *b; } Expr;
typedef struct Statement {
    enum { ASSIGN, IF_ODD, REPEAT } kind;
    long n, count;
    Expr *expr;
    struct Statement *body;
} Statement;

static Expr *random_expr(int levels) {
    Expr *e = calloc(1, sizeof *e);
    long coin = below(2);
    if (levels == 0) {
        e->kind = coin ? VARIABLE : LITERAL;
        e->n = below(coin ? VARIABLES : 100);
    } else {
        e->kind = coin ? ADD : MULTIPLY;
        e->a = random_expr(levels - 1);
        e->b = random_expr(levels - 1);
    }
    return e;
}

static Statement random_statement(int levels) {
    if (levels == 0) {
        long target = below(VARIABLES);
        return (Statement){ASSIGN, target, 0, random_expr(2), NULL};
    }
    Statement s = below(3) == 0 ? (Statement){IF_ODD, 0, 2, random_expr(1), NULL}
                                : (Statement){REPEAT, below(6) + 2, 3, NULL, NULL};
    s.body = malloc(s.count * sizeof s);
    for (int i = 0; i < s.count; i++) s.body[i] = random_statement(levels - 1);
    return s;
}

static long evaluate(const Expr *e, const long *variables) {
    switch (e->kind) {
    case LITERAL: return e->n;
    case VARIABLE: return variables[e->n];
    case ADD: return (evaluate(e->a, variables) + evaluate(e->b, variables)) % 10007;
    default: return evaluate(e->a, variables) * evaluate(e->b, variables) % 10007;
    }
}

static void execute(long *variables, const Statement *s) {
    switch (s->kind) {
    case ASSIGN: variables[s->n] = evaluate(s->expr, variables); break;
    case IF_ODD: execute(variables, &s->body[evaluate(s->expr, variables) % 2 ? 0 : 1]); break;
    case REPEAT:
        for (long round = 0; round < s->n; round++)
            for (long i = 0; i < s->count; i++) execute(variables, &s->body[i]);
    }
}

int main(void) {
    long total = 0, greatest = 0;
    for (int p = 0; p < PROGRAMS; p++) {
        Statement program = random_statement(4);
        long variables[VARIABLES], sum = 0;
        for (int i = 0; i < VARIABLES; i++) variables[i] = i + 1;
        execute(variables, &program);
        for (int i = 0; i < VARIABLES; i++) sum += variables[i];
        total += sum;
        if (sum > greatest) greatest = sum;
    }
    printf("total %ld\ngreatest %ld\n", total, greatest);
}
