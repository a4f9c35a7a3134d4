// Reduces random terms of the SKI calculus until their head is stuck or the fuel runs out.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed;

// SplitMix64, scaled to a limit under 2^32, as Stack's next_below is.
static long below(uint64_t n) {
  uint64_t z = seed += 0x9e3779b97f4a7c15u;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
  z = (z ^ z >> 27) * 0x94d049bb133111ebu;
  z ^= z >> 31;
  return ((z >> 32) * n + ((z & 0xffffffff) * n >> 32)) >> 32;
}

enum { TERMS = 50000, FUEL = 100 };
typedef struct Term { enum { SHARE, KONST, SAME, APPLY } kind; int refs; struct Term *f, *x; } Term;
static Term atoms[] = {{KONST}, {SAME}, {SHARE}, {SHARE}};

static Term *hold(Term *t) { if (t->kind == APPLY) t->refs++; return t; }

static void release(Term *t) {
  if (t->kind != APPLY || --t->refs) return;
  release(t->f);
  release(t->x);
  free(t);
}

static Term *apply(Term *f, Term *x) {
  Term *t = malloc(sizeof *t);
  *t = (Term){APPLY, 1, f, x};
  return t;
}

static Term *random_term(long leaves) {
  if (leaves == 1) return &atoms[below(4)];
  long on_left = below(leaves - 1) + 1;
  Term *f = random_term(on_left);
  return apply(f, random_term(leaves - on_left));
}

static Term *step(Term *t) {
  if (t->kind != APPLY) return NULL;
  Term *f = t->f;
  if (f->kind == SAME) return hold(t->x);
  if (f->kind == APPLY && f->f->kind == KONST) return hold(f->x);
  if (f->kind == APPLY && f->f->kind == APPLY && f->f->f->kind == SHARE)
    return apply(apply(hold(f->f->x), hold(t->x)), apply(hold(f->x), hold(t->x)));
  Term *next = step(f);
  return next ? apply(next, hold(t->x)) : NULL;
}

int main(void) {
  seed = 47;
  long *counts = malloc(TERMS * sizeof *counts), total = 0, out = 0;
  for (long i = 0; i < TERMS; i++) {
    Term *t = random_term(24), *next;
    long taken = 0;
    for (; taken < FUEL && (next = step(t)); taken++) { release(t); t = next; }
    release(t);
    counts[i] = taken;
  }
  for (long i = 0; i < TERMS; i++) total += counts[i], out += counts[i] == FUEL;
  printf("%ld reductions, %ld ran out of fuel\n", total, out);
}
