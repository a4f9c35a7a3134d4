// Inserts, finds and deletes keys in an open-addressing hash table with Robin Hood probing.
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

enum { SLOTS = 65536, KEYS = 100000, STEPS = 8000000 };

typedef struct { long key, value, distance; } Slot;
typedef struct { Slot *slots; long size; } Table;

static long home(long key) {
    uint64_t h = key * 0x9E3779B97F4A7C15ULL;
    return (h ^ h >> 29) * 0xBF58476D1CE4E5B9ULL >> 48;
}

static long after(long i) { return (i + 1) % SLOTS; }

static long locate(const Table *t, long key) {
    long i = home(key);
    for (long distance = 0; distance < SLOTS; distance++, i = after(i)) {
        if (t->slots[i].distance < distance) return -1;
        if (t->slots[i].key == key) return i;
    }
    return -1;
}

static void add(Table *t, long key, long value) {
    Slot carried = {key, value, 0};
    for (long i = home(key); carried.distance >= 0; i = after(i)) {
        Slot slot = t->slots[i];
        if (slot.distance < carried.distance) t->slots[i] = carried, carried = slot;
        if (carried.distance >= 0) carried.distance++;
    }
    t->size++;
}

static void delete(Table *t, long i) {
    for (; t->slots[after(i)].distance > 0; i = after(i)) {
        t->slots[i] = t->slots[after(i)];
        t->slots[i].distance--;
    }
    t->slots[i] = (Slot){0, 0, -1};
    t->size--;
}

int main(void) {
    Table t = {malloc(SLOTS * sizeof(Slot)), 0};
    for (int i = 0; i < SLOTS; i++) t.slots[i] = (Slot){0, 0, -1};
    long total = 0, longest = -1;
    for (long step = 1; step <= STEPS; step++) {
        long key = draw(KEYS), action = draw(3), i = locate(&t, key);
        if (i >= 0 && action == 0) delete(&t, i);
        else if (i >= 0) total += t.slots[i].value;
        else if (action == 0) add(&t, key, step);
    }
    for (int i = 0; i < SLOTS; i++)
        if (t.slots[i].distance > longest) longest = t.slots[i].distance;
    printf("size %ld\nfound %ld\nlongest probe %ld\n", t.size, total, longest);
    free(t.slots);
}
