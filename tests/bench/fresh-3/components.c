// Finds the strongly connected components of random directed graphs by Kosaraju's method.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 42;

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

enum { NODES = 10000, EDGES = 20000, GRAPHS = 70 };

typedef struct { long *items; size_t length, capacity; } List;

static void push(List *list, long n) {
    if (list->length == list->capacity)
        list->items = realloc(list->items, (list->capacity = list->capacity * 2 + 4) * sizeof(long));
    list->items[list->length++] = n;
}

static void release(List *lists, size_t count) {
    for (size_t i = 0; i < count; i++) free(lists[i].items);
    free(lists);
}

static void visit(bool *seen, List *order, const List *graph, long node) {
    if (seen[node]) return;
    seen[node] = true;
    for (size_t i = 0; i < graph[node].length; i++) visit(seen, order, graph, graph[node].items[i]);
    push(order, node);
}

static size_t components(const List *graph, List *found) {
    bool seen[NODES] = {0};
    List order = {0}, *backwards = calloc(NODES, sizeof(List));
    for (int node = 0; node < NODES; node++) visit(seen, &order, graph, node);
    for (int from = 0; from < NODES; from++)
        for (size_t i = 0; i < graph[from].length; i++) push(&backwards[graph[from].items[i]], from);
    memset(seen, 0, sizeof seen);
    size_t count = 0;
    for (int i = NODES - 1; i >= 0; i--) {
        List members = {0};
        visit(seen, &members, backwards, order.items[i]);
        if (members.length) found[count++] = members;
    }
    free(order.items);
    release(backwards, NODES);
    return count;
}

int main(void) {
    size_t total = 0, largest = 0;
    for (int g = 0; g < GRAPHS; g++) {
        List *graph = calloc(NODES, sizeof(List)), *found = malloc(NODES * sizeof(List));
        for (int i = 0; i < EDGES; i++) {
            long from = below(NODES);
            push(&graph[from], below(NODES));
        }
        size_t count = components(graph, found);
        total += count;
        for (size_t i = 0; i < count; i++)
            if (found[i].length > largest) largest = found[i].length;
        release(found, count);
        release(graph, NODES);
    }
    printf("components %zu\nlargest %zu\n", total, largest);
}
