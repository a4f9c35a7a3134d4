// Compiles regular expressions to instructions, and runs them over random lines with a backtracking machine.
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

#define VEC(T) struct { T *at; long len, cap; }
#define PUSH(v, x) do { \
    if ((v).len == (v).cap) { \
      (v).cap = (v).cap ? 2 * (v).cap : 4; \
      (v).at = realloc((v).at, (v).cap * sizeof *(v).at); \
    } \
    (v).at[(v).len] = (x); \
    (v).len++; \
  } while (0)

#define LINES 60000

typedef struct { enum { CHAR, ANY, SPLIT, JUMP, ACCEPT } kind; long a, b; } Op;
typedef VEC(Op) Code;

static const char *PATTERNS[] = {"a(b|c)*d.a", "(ab|cd)+(e|a)b", "a.*b.*cdea", "(a|b)(c|d)e?(ab)+c", "e+d+c+b+"};

static void insert(Code *code, long place, Op op) {
  PUSH(*code, op);
  memmove(code->at + place + 1, code->at + place, (code->len - 1 - place) * sizeof op);
  code->at[place] = op;
}

static const char *piece(const char *p, Code *code);

static const char *alternatives(const char *p, Code *code) {
  long start = code->len;
  while (*p && *p != '|' && *p != ')') p = piece(p, code);
  if (*p == '|') {
    insert(code, start, (Op){SPLIT, 1, code->len - start + 2});
    long middle = code->len;
    p = alternatives(p + 1, code);
    insert(code, middle, (Op){JUMP, code->len - middle + 1, 0});
  }
  return p;
}

static const char *piece(const char *p, Code *code) {
  long start = code->len;
  char c = *p++;
  if (c == '(') p = alternatives(p, code) + 1;
  else PUSH(*code, ((Op){c == '.' ? ANY : CHAR, c, 0}));
  long n = code->len - start;
  switch (*p) {
  case '*':
    insert(code, start, (Op){SPLIT, 1, n + 2});
    PUSH(*code, ((Op){JUMP, -1 - n, 0}));
    return p + 1;
  case '+': PUSH(*code, ((Op){SPLIT, -n, 1})); return p + 1;
  case '?': insert(code, start, (Op){SPLIT, 1, n + 1}); return p + 1;
  default: return p;
  }
}

static const char *run(const Op *op, const char *p) {
  for (;;) switch (op->kind) {
    case CHAR:
      if (*p != op->a) return NULL;
      op++, p++;
      break;
    case ANY:
      if (!*p) return NULL;
      op++, p++;
      break;
    case SPLIT: {
      const char *end = run(op + op->a, p);
      if (end) return end;
      op += op->b;
      break;
    }
    case JUMP: op += op->a; break;
    case ACCEPT: return p;
    }
}

int main(void) {
  state = 12;
  char **texts = malloc(LINES * sizeof *texts);
  for (long i = 0; i < LINES; i++) {
    long size = below(40) + 20;
    texts[i] = calloc(size + 1, 1);
    for (long k = 0; k < size; k++) texts[i][k] = "abcde"[below(5)];
  }
  for (int k = 0; k < 5; k++) {
    Code code = {0};
    alternatives(PATTERNS[k], &code);
    PUSH(code, ((Op){ACCEPT, 0, 0}));
    long matches = 0, covered = 0;
    for (long i = 0; i < LINES; i++)
      for (const char *p = texts[i]; *p;) {
        const char *end = run(code.at, p);
        if (end) matches++, covered += end - p, p = end;
        else p++;
      }
    printf("%s: %ld matches, %ld chars\n", PATTERNS[k], matches, covered);
    free(code.at);
  }
}
