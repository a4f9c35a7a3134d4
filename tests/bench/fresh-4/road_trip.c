// Shortest distances over a random road network, by Dijkstra's algorithm with a binary heap.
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

enum { TOWNS = 50000, TRIPS = 5, FAR = 1000000000 };
typedef struct { long town, miles; } Leg;
typedef struct { Leg *at; long n, cap; } Legs;

static void push(Legs *v, Leg leg) {
  if (v->n == v->cap) v->at = realloc(v->at, (v->cap = v->cap ? v->cap * 2 : 4) * sizeof(Leg));
  v->at[v->n++] = leg;
}

static void swap(Leg *a, Leg *b) { Leg t = *a; *a = *b; *b = t; }

static void enqueue(Legs *q, Leg leg) {
  push(q, leg);
  for (long child = q->n - 1; child > 0;) {
    long parent = (child - 1) / 2;
    if (q->at[parent].miles <= q->at[child].miles) break;
    swap(&q->at[parent], &q->at[child]);
    child = parent;
  }
}

static Leg dequeue(Legs *q) {
  Leg shortest = q->at[0];
  q->at[0] = q->at[--q->n];
  for (long parent = 0; parent * 2 + 1 < q->n;) {
    long child = parent * 2 + 1;
    if (child + 1 < q->n && q->at[child + 1].miles < q->at[child].miles) child++;
    if (q->at[parent].miles <= q->at[child].miles) break;
    swap(&q->at[parent], &q->at[child]);
    parent = child;
  }
  return shortest;
}

static long *distances(const Legs *roads, long start) {
  long *best = malloc(TOWNS * sizeof *best);
  for (long i = 0; i < TOWNS; i++) best[i] = FAR;
  best[start] = 0;
  Legs queue = {0};
  push(&queue, (Leg){start, 0});
  while (queue.n) {
    Leg here = dequeue(&queue);
    if (best[here.town] < here.miles) continue;
    for (long i = 0; i < roads[here.town].n; i++) {
      Leg road = roads[here.town].at[i];
      long miles = here.miles + road.miles;
      if (miles < best[road.town]) { best[road.town] = miles; enqueue(&queue, (Leg){road.town, miles}); }
    }
  }
  free(queue.at);
  return best;
}

int main(void) {
  seed = 17;
  Legs *roads = calloc(TOWNS, sizeof *roads);
  for (long t = 0; t < TOWNS; t++) {
    push(&roads[t], (Leg){(t + 1) % TOWNS, 500});
    for (long k = below(4) + 2; k > 0; k--) { long to = below(TOWNS); push(&roads[t], (Leg){to, below(400) + 1}); }
  }
  long least = INT64_MAX, most = 0, all = 0;
  for (long trip = 1; trip <= TRIPS; trip++) {
    long *best = distances(roads, trip * 100), total = 0;
    for (long i = 0; i < TOWNS; i++) total += best[i];
    free(best);
    if (total < least) least = total;
    if (total > most) most = total;
    all += total;
  }
  printf("least %ld, most %ld, all %ld\n", least, most, all);
}
