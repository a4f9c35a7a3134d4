// Finds the bridges of sparse random graphs by depth-first search with low links.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed = 1;

static long draw(long limit) {
    seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(seed >> 33) % limit;
}

enum { NODES = 5000, EDGES = 6500, GRAPHS = 300 };

typedef struct { long to, id; } Link;
typedef struct { Link *items; int count, room; } Links;
typedef struct { long *entered, *low, clock, *bridges, found; } Search;

static void add(Links *list, long to, long id) {
    if (list->count == list->room) {
        list->room = list->room ? list->room * 2 : 4;
        list->items = realloc(list->items, list->room * sizeof(Link));
    }
    list->items[list->count++] = (Link){to, id};
}

static void visit(Search *s, const Links *graph, long node, long via) {
    long time = ++s->clock;
    s->entered[node] = s->low[node] = time;
    for (int i = 0; i < graph[node].count; i++) {
        Link link = graph[node].items[i];
        if (link.id == via) continue;
        long seen = s->entered[link.to];
        if (seen == 0) {
            visit(s, graph, link.to, link.id);
            long reach = s->low[link.to];
            if (reach < s->low[node]) s->low[node] = reach;
            if (reach > time) s->bridges[s->found++] = link.id;
        } else if (seen < s->low[node]) {
            s->low[node] = seen;
        }
    }
}

int main(void) {
    long total = 0, check = 0;
    for (int g = 0; g < GRAPHS; g++) {
        Links *graph = calloc(NODES, sizeof *graph);
        for (long id = 0; id < EDGES; id++) {
            long a = draw(NODES), b = draw(NODES);
            add(&graph[a], b, id);
            add(&graph[b], a, id);
        }
        Search s = {calloc(NODES, sizeof(long)), calloc(NODES, sizeof(long)), 0, malloc(EDGES * sizeof(long)), 0};
        for (long node = 0; node < NODES; node++)
            if (s.entered[node] == 0) visit(&s, graph, node, -1);
        total += s.found;
        for (long i = 0; i < s.found; i++) check = (check * 31 + s.bridges[i]) % 1000000007;
        for (int i = 0; i < NODES; i++) free(graph[i].items);
        free(graph), free(s.entered), free(s.low), free(s.bridges);
    }
    printf("bridges %ld\ncheck %ld\n", total, check);
}
