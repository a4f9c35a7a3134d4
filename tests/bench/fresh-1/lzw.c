// Compresses random messages with LZW, and sums up the codes.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static long seed = 3;

static long draw(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

enum { MESSAGE_SIZE = 100000, MESSAGES = 80 };

typedef struct { long key, code; } Slot; // A code of 0 marks an empty slot.
typedef struct { Slot *slots; size_t capacity, count; } Table;
typedef struct { long *items; size_t length, capacity; } Codes;

static Slot *find(const Table *t, long key) {
    size_t i = (key * 0x9E3779B97F4A7C15u >> 32) & (t->capacity - 1);
    while (t->slots[i].code && t->slots[i].key != key) i = (i + 1) & (t->capacity - 1);
    return &t->slots[i];
}

static void grow(Table *t) {
    Table bigger = {calloc(t->capacity * 2, sizeof(Slot)), t->capacity * 2, t->count};
    for (size_t i = 0; i < t->capacity; i++)
        if (t->slots[i].code) *find(&bigger, t->slots[i].key) = t->slots[i];
    free(t->slots);
    *t = bigger;
}

static void push(Codes *c, long code) {
    if (c->length == c->capacity) c->items = realloc(c->items, (c->capacity = c->capacity * 2 + 8) * sizeof(long));
    c->items[c->length++] = code;
}

static Codes compress(const uint8_t *message, size_t size) {
    Codes codes = {0};
    Table dictionary = {calloc(16, sizeof(Slot)), 16, 0};
    long phrase = message[0];
    for (size_t i = 1; i < size; i++) {
        long key = phrase * 256 + message[i];
        Slot *slot = find(&dictionary, key);
        if (slot->code) {
            phrase = slot->code;
        } else {
            push(&codes, phrase);
            *slot = (Slot){key, 256 + dictionary.count++};
            if (dictionary.count * 2 > dictionary.capacity) grow(&dictionary);
            phrase = message[i];
        }
    }
    push(&codes, phrase);
    free(dictionary.slots);
    return codes;
}

int main(void) {
    static uint8_t message[MESSAGE_SIZE];
    long total = 0, checksum = 0;
    for (int m = 0; m < MESSAGES; m++) {
        for (int i = 0; i < MESSAGE_SIZE; i++) {
            long n = draw(64);
            message[i] = n * n / 512 + 97;
        }
        Codes codes = compress(message, MESSAGE_SIZE);
        total += codes.length;
        for (size_t i = 0; i < codes.length; i++) checksum = (checksum * 31 + codes.items[i]) % 1000000007;
        free(codes.items);
    }
    printf("codes %ld\nchecksum %ld\n", total, checksum);
}
