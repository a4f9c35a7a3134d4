// Finds the minimum spanning forest of a random graph by Kruskal's method.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 9;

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

enum { NODES = 150000, EDGES = 750000 };

typedef struct { long from, to, weight; } Edge;

static int by_weight(const void *a, const void *b) {
    long x = ((const Edge *)a)->weight, y = ((const Edge *)b)->weight;
    return (x > y) - (x < y);
}

static long root(long *parents, long node) {
    while (parents[node] != node) {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    return node;
}

int main(void) {
    Edge *edges = malloc(EDGES * sizeof *edges), *forest = NULL;
    for (int i = 0; i < EDGES; i++) {
        edges[i].from = below(NODES);
        edges[i].to = below(NODES);
        edges[i].weight = below(1000000);
    }
    qsort(edges, EDGES, sizeof *edges, by_weight);
    long *parents = malloc(NODES * sizeof *parents), length = 0, capacity = 0, weight = 0;
    for (int i = 0; i < NODES; i++) parents[i] = i;
    for (int i = 0; i < EDGES; i++) {
        long a = root(parents, edges[i].from), b = root(parents, edges[i].to);
        if (a == b) continue;
        parents[a] = b;
        if (length == capacity) forest = realloc(forest, (capacity = capacity * 2 + 8) * sizeof *forest);
        forest[length++] = edges[i];
    }
    for (long i = 0; i < length; i++) weight += forest[i].weight;
    printf("trees %ld\nweight %ld\n", NODES - length, weight);
}
