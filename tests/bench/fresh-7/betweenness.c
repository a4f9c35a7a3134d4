// Finds the node of a random graph that the most shortest paths pass through, by Brandes' method.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 22;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define NODES 1500
#define EDGES 5000

typedef struct { long *items, count, capacity; } List;
typedef struct { long order[NODES], count, distance[NODES]; double paths[NODES]; } Search;

static void append(List *list, long item) {
    if (list->count == list->capacity) {
        list->capacity = list->capacity ? 2 * list->capacity : 4;
        list->items = realloc(list->items, list->capacity * sizeof(long));
    }
    list->items[list->count++] = item;
}

static void explore(const List *graph, long source, Search *s) {
    for (int i = 0; i < NODES; i++) { s->distance[i] = -1; s->paths[i] = 0; }
    s->order[0] = source;
    s->count = 1;
    s->distance[source] = 0;
    s->paths[source] = 1;
    for (long head = 0; head < s->count; head++) {
        long v = s->order[head], further = s->distance[v] + 1;
        double ways = s->paths[v];
        for (long i = 0; i < graph[v].count; i++) {
            long w = graph[v].items[i];
            if (s->distance[w] < 0) { s->order[s->count++] = w; s->distance[w] = further; }
            if (s->distance[w] == further) s->paths[w] += ways;
        }
    }
}

static void dependencies(const List *graph, long source, double *credit) {
    Search s;
    explore(graph, source, &s);
    for (int i = 0; i < NODES; i++) credit[i] = 0;
    for (long k = s.count - 1; k >= 0; k--) {
        long w = s.order[k];
        double portion = (credit[w] + 1.0) / s.paths[w];
        for (long i = 0; i < graph[w].count; i++) {
            long v = graph[w].items[i];
            if (s.distance[v] + 1 == s.distance[w]) credit[v] += s.paths[v] * portion;
        }
    }
    credit[source] = 0;
}

int main(void) {
    static List graph[NODES];
    static double scores[NODES], credit[NODES];
    for (int i = 0; i < EDGES; i++) {
        long a = draw(NODES), b = draw(NODES);
        append(&graph[a], b);
        append(&graph[b], a);
    }
    for (int source = 0; source < NODES; source++) {
        dependencies(graph, source, credit);
        for (int i = 0; i < NODES; i++) scores[i] += credit[i];
    }
    int best = 0;
    double total = 0;
    for (int i = 0; i < NODES; i++) {
        if (scores[i] > scores[best]) best = i;
        total += scores[i];
    }
    printf("node %d\nscore %.4f\ntotal %.2f\n", best, scores[best], total);
}
