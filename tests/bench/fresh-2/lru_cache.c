// Replays random page requests against a least-recently-used cache, and counts the hits.
#include <stdint.h>
#include <stdio.h>

static uint64_t rng = 28;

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

enum { CAPACITY = 4096, REQUESTS = 7000000, BUCKETS = CAPACITY * 4 };

typedef struct { long page, newer, older; } Entry;
typedef struct { long page, slot; } Bucket; // A slot of 0 marks an empty bucket.

static Entry entries[CAPACITY + 1];
static Bucket table[BUCKETS];
static long hits;

static size_t home(long page) { return (page * 0x9E3779B97F4A7C15u >> 32) % BUCKETS; }

static size_t find(long page) {
    size_t i = home(page);
    while (table[i].slot && table[i].page != page) i = (i + 1) % BUCKETS;
    return i;
}

static void forget(long page) {
    size_t hole = find(page);
    if (!table[hole].slot) return;
    for (size_t i = (hole + 1) % BUCKETS; table[i].slot; i = (i + 1) % BUCKETS)
        if ((i - home(table[i].page)) % BUCKETS >= (i - hole) % BUCKETS) {
            table[hole] = table[i];
            hole = i;
        }
    table[hole].slot = 0;
}

static void touch(long slot) {
    Entry *entry = &entries[slot];
    entries[entry->newer].older = entry->older;
    entries[entry->older].newer = entry->newer;
    entry->newer = 0;
    entry->older = entries[0].older;
    entries[entry->older].newer = slot;
    entries[0].older = slot;
}

static void request(long page) {
    long slot = table[find(page)].slot;
    if (slot) {
        hits++;
    } else {
        slot = entries[0].newer;
        forget(entries[slot].page);
        table[find(page)] = (Bucket){page, slot};
        entries[slot].page = page;
    }
    touch(slot);
}

int main(void) {
    long ring = CAPACITY + 1, total = 0;
    for (long slot = 0; slot < ring; slot++) entries[slot] = (Entry){-1, (slot + ring - 1) % ring, (slot + 1) % ring};
    for (int i = 0; i < REQUESTS; i++) request(below(below(15000) + 1));
    for (int i = 0; i < BUCKETS; i++)
        if (table[i].slot) total += table[i].page;
    printf("hits %ld\nsum of cached pages %ld\n", hits, total);
}
