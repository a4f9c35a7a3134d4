#include <stdio.h>
#include <stdlib.h>

static void exchange(long *items, long i, long j) {
    long a = items[i];
    items[i] = items[j];
    items[j] = a;
}

static long partition(long *items, long low, long high) {
    long pivot = items[high], store = low;
    for (long i = low; i < high; i++)
        if (items[i] < pivot) exchange(items, store++, i);
    exchange(items, store, high);
    return store;
}

static void quicksort(long *items, long low, long high) {
    if (low >= high) return;
    long middle = partition(items, low, high);
    quicksort(items, low, middle - 1);
    quicksort(items, middle + 1, high);
}

enum { COUNT = 3000000 };

int main(void) {
    long *items = malloc(COUNT * sizeof *items), state = 42, checksum = 0;
    for (long i = 0; i < COUNT; i++) items[i] = state = (state * 1103515245 + 12345) % 2147483648;
    quicksort(items, 0, COUNT - 1);
    for (long i = 0; i < COUNT; i++) checksum = (checksum * 31 + items[i]) % 1000000007;
    printf("%ld\n", checksum);
}
