// Decides random 2-SAT formulas with Tarjan's strongly connected components.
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

#define VARIABLES 5000
#define FORMULAS 300

typedef VEC(long) List;
typedef struct { long *order, *low, *part; List path; long clock, parts; } Search;

static void visit(Search *s, const List *graph, long node) {
  long time = s->clock++;
  s->order[node] = s->low[node] = time;
  PUSH(s->path, node);
  for (long i = 0; i < graph[node].len; i++) {
    long target = graph[node].at[i];
    if (s->order[target] < 0) visit(s, graph, target);
    if (s->part[target] < 0 && s->low[target] < s->low[node]) s->low[node] = s->low[target];
  }
  if (s->low[node] == time) {
    while (s->part[node] < 0) s->part[s->path.at[--s->path.len]] = s->parts;
    s->parts++;
  }
}

int main(void) {
  state = 3;
  long solved = 0, parts = 0, truths = 0, n = 2 * VARIABLES;
  for (long round = 1; round <= FORMULAS; round++) {
    List *graph = calloc(n, sizeof *graph);
    for (long i = VARIABLES + round % 20 * VARIABLES / 50; i > 0; i--) {
      long a = below(n), b = below(n);
      PUSH(graph[a ^ 1], b);
      PUSH(graph[b ^ 1], a);
    }
    Search s = {.order = malloc(n * sizeof(long)), .low = calloc(n, sizeof(long)), .part = malloc(n * sizeof(long))};
    for (long i = 0; i < n; i++) s.order[i] = s.part[i] = -1;
    for (long i = 0; i < n; i++)
      if (s.order[i] < 0) visit(&s, graph, i);
    parts += s.parts;
    bool ok = true;
    for (long x = 0; x < n && ok; x += 2) ok = s.part[x] != s.part[x + 1];
    if (ok) {
      solved++;
      for (long x = 0; x < n; x += 2) truths += s.part[x] < s.part[x + 1];
    }
    for (long i = 0; i < n; i++) free(graph[i].at);
    free(graph), free(s.order), free(s.low), free(s.part), free(s.path.at);
  }
  printf("solved %ld\ncomponents %ld\ntrue variables %ld\n", solved, parts, truths);
}
