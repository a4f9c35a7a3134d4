// Inserts, finds and removes random keys in a cuckoo hash table that grows as it fills.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t state;

static long below(long limit) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (long)(state >> 33) % limit;
}

#define OPERATIONS 5000000

typedef struct { bool full; long key, value; } Slot;
typedef struct { Slot *slots; long size, kicks; } Table;

static Slot *place(const Table *t, long key, long side) {
  long half = t->size / 2;
  uint64_t h = (uint64_t)(key * 2 + side) * 0x9E3779B97F4A7C15u;
  return &t->slots[(((h ^ h >> 29) * 0xBF58476D1CE4E5B9u >> 33) & (half - 1)) + side * half];
}

static Slot *locate(const Table *t, long key) {
  for (int side = 0; side < 2; side++) {
    Slot *s = place(t, key, side);
    if (s->full && s->key == key) return s;
  }
  return NULL;
}

static void add(Table *t, Slot item);

static void grow(Table *t) {
  Table old = *t;
  t->size *= 2;
  t->slots = calloc(t->size, sizeof(Slot));
  for (long i = 0; i < old.size; i++)
    if (old.slots[i].full) add(t, old.slots[i]);
  free(old.slots);
}

static void add(Table *t, Slot item) {
  for (int turn = 0; turn < 64; turn++) {
    Slot *s = place(t, item.key, turn % 2), evicted = *s;
    *s = item;
    if (!evicted.full) return;
    t->kicks++;
    item = evicted;
  }
  grow(t);
  add(t, item);
}

int main(void) {
  state = 11;
  Table t = {calloc(16, sizeof(Slot)), 16, 0};
  long total = 0, keys = 0;
  for (long n = 0; n < OPERATIONS; n++) {
    long key = below(100000), action = below(4);
    Slot *s = locate(&t, key);
    if (!s) {
      if (action < 2) add(&t, (Slot){true, key, 1});
    } else if (action == 0) {
      s->full = false;
    } else if (action == 1) {
      s->value++;
    } else {
      total += s->value;
    }
  }
  for (long i = 0; i < t.size; i++) keys += t.slots[i].full;
  printf("%ld keys in %ld slots\nkicks %ld\ntotal %ld\n", keys, t.size, t.kicks, total);
}
