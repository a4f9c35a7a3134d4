// Finds the greatest flow through layered networks by shortest augmenting paths.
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

#define NETWORKS 6
#define LAYERS 20
#define WIDTH 60
#define SOURCE (LAYERS * WIDTH)
#define SINK (SOURCE + 1)

typedef VEC(long) List;
typedef struct { long to, room; } Edge;
typedef struct { VEC(Edge) edges; List *exits; } Network;

static void connect(Network *net, long from, long to, long room) {
  long k = net->edges.len;
  PUSH(net->edges, ((Edge){to, room}));
  PUSH(net->edges, ((Edge){from, 0}));
  PUSH(net->exits[from], k);
  PUSH(net->exits[to], k + 1);
}

static bool find_path(const Network *net, List *path) {
  long via[SINK + 1], queue[SINK + 1], tail = 0;
  for (long i = 0; i <= SINK; i++) via[i] = -1;
  queue[tail++] = SOURCE;
  for (long head = 0; head < tail && via[SINK] < 0; head++) {
    const List *exits = &net->exits[queue[head]];
    for (long i = 0; i < exits->len; i++) {
      Edge e = net->edges.at[exits->at[i]];
      if (e.room > 0 && e.to != SOURCE && via[e.to] < 0) via[e.to] = exits->at[i], queue[tail++] = e.to;
    }
  }
  if (via[SINK] < 0) return false;
  path->len = 0;
  for (long node = SINK; node != SOURCE; node = net->edges.at[via[node] ^ 1].to) PUSH(*path, via[node]);
  return true;
}

int main(void) {
  state = 5;
  for (int round = 0; round < NETWORKS; round++) {
    Network net = {.exits = calloc(SINK + 1, sizeof(List))};
    for (long i = 0; i < WIDTH; i++) connect(&net, SOURCE, i, 200), connect(&net, SOURCE - 1 - i, SINK, 200);
    for (long node = 0; node < SOURCE - WIDTH; node++)
      for (int i = 0; i < 4; i++) {
        long column = below(WIDTH), room = below(50) + 1;
        connect(&net, node, (node / WIDTH + 1) * WIDTH + column, room);
      }
    long flow = 0, paths = 0;
    List path = {0};
    while (find_path(&net, &path)) {
      long amount = INT64_MAX;
      for (long i = 0; i < path.len; i++)
        if (net.edges.at[path.at[i]].room < amount) amount = net.edges.at[path.at[i]].room;
      for (long i = 0; i < path.len; i++) {
        net.edges.at[path.at[i]].room -= amount;
        net.edges.at[path.at[i] ^ 1].room += amount;
      }
      flow += amount, paths++;
    }
    printf("flow %ld in %ld paths\n", flow, paths);
    for (long i = 0; i <= SINK; i++) free(net.exits[i].at);
    free(net.exits), free(net.edges.at), free(path.at);
  }
}
