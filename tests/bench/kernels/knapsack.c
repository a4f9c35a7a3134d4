#include <stdio.h>
#include <stdlib.h>

enum { CAPACITY = 50000 };

static long max(long a, long b) { return a > b ? a : b; }

static void offer(long *best, long weight, long value) {
    for (long room = CAPACITY; room >= weight; room--) best[room] = max(best[room], best[room - weight] + value);
}

int main(void) {
    long *best = calloc(CAPACITY + 1, sizeof *best);
    for (long item = 1; item <= 10000; item++) offer(best, item * 37 % 101 + 1, item * 91 % 997);
    printf("%ld\n", best[CAPACITY]);
}
