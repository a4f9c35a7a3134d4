// Spreads keys over servers by consistent hashing, and counts those that move when one is added.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 29;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define SERVERS 40
#define REPLICAS 100
#define KEYS 800000

typedef struct { uint64_t hash; long owner; } Point;
typedef struct { Point *points; long count; } Ring;

static uint64_t fingerprint(const char *text) {
    uint64_t h = 0xCBF29CE484222325;
    for (; *text; text++) h = (h ^ (uint8_t)*text) * 0x100000001B3;
    return (h ^ h >> 32) * 0x9E3779B97F4A7C15;
}

static int by_hash(const void *a, const void *b) {
    const Point *p = a, *q = b;
    return p->hash != q->hash ? (p->hash < q->hash ? -1 : 1) : p->owner - q->owner;
}

static Ring make_ring(int servers) {
    Ring ring = {malloc(servers * REPLICAS * sizeof(Point)), 0};
    for (int server = 0; server < servers; server++)
        for (int replica = 1; replica <= REPLICAS; replica++) {
            char name[40];
            sprintf(name, "server-%d#%d", server, replica);
            ring.points[ring.count++] = (Point){fingerprint(name), server};
        }
    qsort(ring.points, ring.count, sizeof(Point), by_hash);
    return ring;
}

static long owner(const Ring *ring, uint64_t h) {
    long low = 0, high = ring->count;
    while (low < high) {
        long middle = (low + high) / 2;
        if (ring->points[middle].hash < h) low = middle + 1;
        else high = middle;
    }
    return ring->points[low % ring->count].owner;
}

int main(void) {
    Ring before = make_ring(SERVERS), after = make_ring(SERVERS + 1);
    long loads[SERVERS] = {0}, moved = 0;
    for (int i = 0; i < KEYS; i++) {
        char key[40];
        sprintf(key, "user:%ld", draw(1000000000));
        uint64_t h = fingerprint(key);
        long server = owner(&before, h);
        loads[server]++;
        moved += owner(&after, h) != server;
    }
    long least = loads[0], most = loads[0];
    for (int i = 1; i < SERVERS; i++) {
        if (loads[i] < least) least = loads[i];
        if (loads[i] > most) most = loads[i];
    }
    printf("least %ld\nmost %ld\nmoved %ld\n", least, most, moved);
}
