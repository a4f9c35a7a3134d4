// Runs a mark-and-sweep collector over a simulated heap of two-link cells.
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

enum { CELLS = 20000, ROOTS = 256, STEPS = 12000000 };

typedef struct { long left, right; bool marked; } Cell;
typedef struct { Cell cells[CELLS]; long spare[CELLS], spares, roots[ROOTS], collections, survivors; } Heap;

static void mark(Cell *cells, const long *roots) {
    static long pending[ROOTS + CELLS + 1];
    memcpy(pending, roots, ROOTS * sizeof(long));
    for (long top = ROOTS; top > 0;) {
        long i = pending[--top];
        if (i < 0 || cells[i].marked) continue;
        cells[i].marked = true;
        pending[top++] = cells[i].left;
        pending[top++] = cells[i].right;
    }
}

static void collect(Heap *h) {
    mark(h->cells, h->roots);
    for (long i = 0; i < CELLS; i++) {
        if (h->cells[i].marked) h->cells[i].marked = false, h->survivors++;
        else h->spare[h->spares++] = i;
    }
    h->collections++;
}

static void make(Heap *h, long root, long left, long right) {
    if (h->spares == 0) collect(h);
    long i = h->spare[--h->spares];
    h->cells[i] = (Cell){left, right, false};
    h->roots[root] = i;
}

int main(void) {
    static Heap heap;
    for (int i = 0; i < CELLS; i++) heap.cells[i] = (Cell){-1, -1, false};
    for (int i = 0; i < ROOTS; i++) heap.roots[i] = -1;
    for (long step = 0; step < STEPS; step++) {
        long root = draw(ROOTS), other = draw(ROOTS), kind = draw(10);
        make(&heap, root, kind < 6 ? heap.roots[root] : -1, kind < 3 ? heap.roots[other] : -1);
    }
    long sum = 0;
    for (int i = 0; i < ROOTS; i++) sum += heap.roots[i];
    printf("collections %ld\nsurvivors %ld\nroots %ld\n", heap.collections, heap.survivors, sum);
}
