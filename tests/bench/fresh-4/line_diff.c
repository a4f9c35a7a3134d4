// Compares versions of a file line by line, through a table of longest common subsequences.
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

enum { LINES = 1500, VERSIONS = 12 };
typedef struct { enum { KEEP, ADD, CUT } kind; char *line; } Edit;
typedef struct { char **at; long n, cap; } File;
static Edit *edits;
static long count, room;

static void push(File *f, char *line) {
  if (f->n == f->cap) f->at = realloc(f->at, (f->cap = f->cap ? f->cap * 2 : 4) * sizeof(char *));
  f->at[f->n++] = line;
}

static void record(Edit e) {
  if (count == room) edits = realloc(edits, (room = room ? room * 2 : 4) * sizeof *edits);
  edits[count++] = e;
}

static char *random_line(void) {
  char *line = malloc(32);
  snprintf(line, 32, "call step_%ld(state);", below(600));
  return line;
}

static void diff(File old, File new) {
  long (*table)[new.n + 1] = calloc(old.n + 1, sizeof *table);
  for (long i = 0; i < old.n; i++)
    for (long j = 0; j < new.n; j++) {
      long up = table[i][j + 1], left = table[i + 1][j];
      table[i + 1][j + 1] = !strcmp(old.at[i], new.at[j]) ? table[i][j] + 1 : up > left ? up : left;
    }
  for (long i = old.n, j = new.n; i + j > 0;) {
    if (i && j && !strcmp(old.at[i - 1], new.at[j - 1])) j--, record((Edit){KEEP, old.at[--i]});
    else if (i && j ? table[i][j - 1] >= table[i - 1][j] : i == 0) record((Edit){ADD, new.at[--j]});
    else record((Edit){CUT, old.at[--i]});
  }
  free(table);
}

int main(void) {
  seed = 37;
  File old = {0};
  for (int i = 0; i < LINES; i++) push(&old, random_line());
  for (int v = 0; v < VERSIONS; v++) {
    File new = {0};
    for (long i = 0; i < old.n; i++) {
      long kind = below(10);
      if (kind != 0) push(&new, old.at[i]);
      if (kind == 1) push(&new, random_line());
    }
    diff(old, new);
    free(old.at);
    old = new;
  }
  long added = 0, cut = 0;
  for (long i = 0; i < count; i++) {
    if (edits[i].kind == ADD) added += strlen(edits[i].line);
    if (edits[i].kind == CUT) cut += strlen(edits[i].line);
  }
  printf("%ld\n%ld chars added\n%ld chars cut\n", count, added, cut);
}
