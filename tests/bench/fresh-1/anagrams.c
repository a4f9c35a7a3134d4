// Groups random words into families of anagrams.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 8;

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

enum { WORDS = 550000 };

typedef struct { char *key; char **words; int length, capacity; } Family;

static Family *slots;
static size_t capacity = 16, count;

static char *random_word(void) {
    long size = below(5) + 4;
    char *word = malloc(size + 1);
    for (int i = 0; i < size; i++) word[i] = "etaoinshrdlu"[below(12)];
    word[size] = 0;
    return word;
}

static void signature(const char *word, char *out) {
    int n = 0;
    for (; word[n]; n++) {
        int j = n;
        for (; j > 0 && out[j - 1] > word[n]; j--) out[j] = out[j - 1];
        out[j] = word[n];
    }
    out[n] = 0;
}

static Family *find(const char *key) {
    uint32_t hash = 2166136261u;
    for (const char *p = key; *p; p++) hash = (hash ^ *p) * 16777619;
    size_t i = hash & (capacity - 1);
    while (slots[i].key && strcmp(slots[i].key, key)) i = (i + 1) & (capacity - 1);
    return &slots[i];
}

static void grow(void) {
    Family *old = slots;
    slots = calloc(capacity *= 2, sizeof *slots);
    for (size_t i = 0; i < capacity / 2; i++)
        if (old[i].key) *find(old[i].key) = old[i];
    free(old);
}

int main(void) {
    char **words = malloc(WORDS * sizeof *words);
    for (int i = 0; i < WORDS; i++) words[i] = random_word();
    slots = calloc(capacity, sizeof *slots);
    for (int i = 0; i < WORDS; i++) {
        char key[16];
        signature(words[i], key);
        if (count * 2 >= capacity) grow();
        Family *f = find(key);
        if (!f->key) {
            f->key = strcpy(malloc(strlen(key) + 1), key);
            count++;
        }
        if (f->length == f->capacity) f->words = realloc(f->words, (f->capacity = f->capacity * 2 + 2) * sizeof(char *));
        f->words[f->length++] = words[i];
    }
    int lone = 0, largest = 0;
    const char *first = "";
    for (Family *f = slots; f < slots + capacity; f++) {
        if (!f->key) continue;
        lone += f->length == 1;
        if (f->length > largest || (f->length == largest && strcmp(f->words[0], first) < 0)) {
            largest = f->length;
            first = f->words[0];
        }
    }
    printf("families %zu\nlone words %d\nlargest %d, starting with %s\n", count, lone, largest, first);
}
