// Compresses random bytes with a sliding window, LZ77 style, and expands them again.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long seed = 43;

static long draw(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

enum { SIZE = 800000, WINDOW = 255, SHORTEST = 3 };

typedef struct { bool literal; uint8_t byte; long distance, run; } Item;
typedef struct { Item *items; size_t length, capacity; } Items;

static long common_run(const uint8_t *data, long size, long earlier, long later) {
    long run = 0;
    while (later + run < size && data[earlier + run] == data[later + run]) run++;
    return run;
}

static Items compress(const uint8_t *data, long size) {
    Items out = {0};
    for (long position = 0; position < size;) {
        long best = 0, longest = 0;
        for (long distance = 1; distance <= WINDOW && distance <= position; distance++) {
            long run = common_run(data, size, position - distance, position);
            if (run > longest) {
                best = distance;
                longest = run;
            }
        }
        if (out.length == out.capacity) out.items = realloc(out.items, (out.capacity = out.capacity * 2 + 8) * sizeof(Item));
        if (longest >= SHORTEST) {
            out.items[out.length++] = (Item){false, 0, best, longest};
            position += longest;
        } else {
            out.items[out.length++] = (Item){true, data[position++], 0, 0};
        }
    }
    return out;
}

static long expand(Items in, uint8_t *out) {
    long size = 0;
    for (size_t i = 0; i < in.length; i++) {
        Item item = in.items[i];
        if (item.literal) out[size++] = item.byte;
        else for (long k = 0; k < item.run; k++, size++) out[size] = out[size - item.distance];
    }
    return size;
}

int main(void) {
    uint8_t *data = malloc(SIZE), *expanded = malloc(SIZE);
    for (int i = 0; i < SIZE; i++) data[i] = draw(5);
    Items items = compress(data, SIZE);
    long literals = 0;
    for (size_t i = 0; i < items.length; i++) literals += items.items[i].literal;
    printf("items %zu\nliterals %ld\n", items.length, literals);
    printf("round trip %s\n", expand(items, expanded) == SIZE && !memcmp(data, expanded, SIZE) ? "true" : "false");
}
