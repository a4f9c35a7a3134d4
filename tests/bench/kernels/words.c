#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { char *word; uint64_t hash; long count; } Entry;

// The entries keep the order of insertion. A slot holds an entry's index plus one.
static Entry *entries;
static uint32_t *slots;
static size_t used, slot_count;

static uint64_t hash_of(const char *word) {
    uint64_t hash = 14695981039346656037u;
    for (; *word; word++) hash = (hash ^ (unsigned char)*word) * 1099511628211u;
    return hash ^ hash >> 32;
}

static void grow(void) {
    slot_count = slot_count ? slot_count * 2 : 16;
    entries = realloc(entries, slot_count / 2 * sizeof *entries);
    free(slots);
    slots = calloc(slot_count, sizeof *slots);
    for (size_t i = 0; i < used; i++) {
        size_t slot = entries[i].hash & (slot_count - 1);
        while (slots[slot]) slot = (slot + 1) & (slot_count - 1);
        slots[slot] = i + 1;
    }
}

static long *count_of(const char *word) {
    if (used == slot_count / 2) grow();
    uint64_t hash = hash_of(word);
    size_t slot = hash & (slot_count - 1);
    for (; slots[slot]; slot = (slot + 1) & (slot_count - 1)) {
        Entry *entry = &entries[slots[slot] - 1];
        if (entry->hash == hash && strcmp(entry->word, word) == 0) return &entry->count;
    }
    entries[used] = (Entry){strdup(word), hash, 0};
    slots[slot] = ++used;
    return &entries[used - 1].count;
}

static void spell(long n, char *word) {
    for (; n > 0; n /= 26) *word++ = n % 26 + 97;
    *word = 0;
}

int main(void) {
    char word[16];
    for (long i = 0, state = 7; i < 6000000; i++) {
        state = (state * 1103515245 + 12345) % 2147483648;
        spell(state / 256 % 30000 + 20000, word);
        ++*count_of(word);
    }
    Entry *best = entries;
    for (size_t i = 0; i < used; i++)
        if (entries[i].count > best->count) best = &entries[i];
    printf("%zu\n%s %ld\n", used, best->word, best->count);
}
