// Counts the inversions in a random array by merge sort.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long seed = 6;

static long draw(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

enum { COUNT = 1500000 };

static long merge_sort(long *items, long *scratch, long n) {
    if (n < 2) return 0;
    long middle = n / 2;
    long crossed = merge_sort(items, scratch, middle) + merge_sort(items + middle, scratch, n - middle);
    long i = 0, j = middle, k = 0;
    while (i < middle && j < n) {
        if (items[i] <= items[j]) {
            scratch[k++] = items[i++];
        } else {
            scratch[k++] = items[j++];
            crossed += middle - i;
        }
    }
    while (i < middle) scratch[k++] = items[i++];
    while (j < n) scratch[k++] = items[j++];
    memcpy(items, scratch, n * sizeof *items);
    return crossed;
}

int main(void) {
    long *items = malloc(COUNT * sizeof *items), *scratch = malloc(COUNT * sizeof *scratch);
    for (int i = 0; i < COUNT; i++) items[i] = draw(1000000);
    printf("inversions %ld\n", merge_sort(items, scratch, COUNT));
    printf("median %ld\n", items[COUNT / 2]);
}
