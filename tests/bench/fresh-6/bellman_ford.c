// Finds shortest paths from many sources by Bellman-Ford, in a graph with some negative edges.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

static uint64_t rng_state = 2;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define NODES 5000
#define EDGES 30000
#define SOURCES 220
#define FAR 1000000000

typedef struct { long from, to, cost; } Edge;

static bool relax(long *dist, const Edge *edges) {
    bool changed = false;
    for (int i = 0; i < EDGES; i++) {
        const Edge *e = &edges[i];
        long here = dist[e->from];
        if (here < FAR && here + e->cost < dist[e->to]) { dist[e->to] = here + e->cost; changed = true; }
    }
    return changed;
}

static bool distances(const Edge *edges, int source, long *dist) {
    for (int i = 0; i < NODES; i++) dist[i] = FAR;
    dist[source] = 0;
    for (int i = 0; i < NODES; i++)
        if (!relax(dist, edges)) return true;
    return false;
}

int main(void) {
    static Edge edges[EDGES];
    static long dist[NODES];
    for (int i = 0; i < EDGES; i++) {
        long from = draw(NODES), to = draw(NODES), cost = draw(100);
        edges[i] = (Edge){from, to, cost + from % 37 - to % 37};
    }
    long reached = 0, total = 0;
    for (int source = 0; source < SOURCES; source++) {
        if (!distances(edges, source, dist)) return 1;
        for (int i = 0; i < NODES; i++)
            if (dist[i] < FAR) { reached++; total += dist[i]; }
    }
    printf("reached %ld\ntotal %ld\n", reached, total);
}
