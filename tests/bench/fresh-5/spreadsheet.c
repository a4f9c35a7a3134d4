// Recalculates a sheet of formulas on demand, with a cache, after each of many edits.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t state;

static long below(long limit) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (long)(state >> 33) % limit;
}

#define CELLS 4000
#define EDITS 3000
#define MODULUS 1000003

typedef struct { enum { VALUE, ADD, TIMES, TOTAL, CHOOSE } kind; long a, b, c; } Formula;
typedef struct { bool known; long value; } Entry;

static Formula random_formula(long cell) {
  if (cell < 20) return (Formula){VALUE, below(1000), 0, 0};
  long a = below(cell), b = below(cell), c = below(cell), kind = below(5);
  if (kind == TOTAL) b = a + b % 12 < cell - 1 ? a + b % 12 : cell - 1;
  return (Formula){kind, a, b, c};
}

static long evaluate(Entry *cache, const Formula *sheet, long cell) {
  if (cache[cell].known) return cache[cell].value;
  const Formula *f = &sheet[cell];
  long result = 0;
  switch (f->kind) {
  case VALUE: result = f->a; break;
  case ADD: result = evaluate(cache, sheet, f->a) + evaluate(cache, sheet, f->b); break;
  case TIMES: result = evaluate(cache, sheet, f->a) * evaluate(cache, sheet, f->b); break;
  case TOTAL:
    for (long i = f->a; i <= f->b; i++) result += evaluate(cache, sheet, i);
    break;
  case CHOOSE: result = evaluate(cache, sheet, evaluate(cache, sheet, f->a) % 2 == 0 ? f->b : f->c);
  }
  result %= MODULUS;
  cache[cell] = (Entry){true, result};
  return result;
}

int main(void) {
  state = 13;
  static Formula sheet[CELLS];
  static Entry cache[CELLS];
  for (long i = 0; i < CELLS; i++) sheet[i] = random_formula(i);
  long digest = 0, computed = 0;
  for (long edit = 0; edit < EDITS; edit++) {
    long cell = below(CELLS);
    sheet[cell] = random_formula(cell);
    memset(cache, 0, sizeof cache);
    for (long i = CELLS - 1000; i < CELLS; i++) digest = (digest * 31 + evaluate(cache, sheet, i)) % 1000000007;
    for (long i = 0; i < CELLS; i++) computed += cache[i].known;
  }
  printf("digest %ld\ncells computed %ld\n", digest, computed);
}
