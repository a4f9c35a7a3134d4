// Builds an inverted index of some documents, and answers two-word queries from it.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng_state = 12;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define DOCUMENTS 20000
#define QUERIES 40000
#define BUCKETS 8192

typedef struct Entry { char *word; long *ids, count, capacity; struct Entry *next; } Entry;
static Entry *buckets[BUCKETS];
static long word_count;

static int random_word(char *out) {
    int size = 0;
    for (long n = draw(draw(5000) + 1) + 1; n > 0; n /= 26) out[size++] = 'a' + n % 26;
    out[size] = 0;
    return size;
}

static Entry **find(const char *word) {
    uint32_t hash = 2166136261u;
    for (const char *p = word; *p; p++) hash = (hash ^ *p) * 16777619;
    Entry **slot = &buckets[hash % BUCKETS];
    while (*slot && strcmp((*slot)->word, word) != 0) slot = &(*slot)->next;
    return slot;
}

static void add_document(char *text, long id) {
    for (char *word = strtok(text, " "); word; word = strtok(NULL, " ")) {
        Entry **slot = find(word);
        if (!*slot) {
            *slot = calloc(1, sizeof(Entry));
            (*slot)->word = strdup(word);
            word_count++;
        }
        Entry *e = *slot;
        if (e->count && e->ids[e->count - 1] == id) continue;
        if (e->count == e->capacity) {
            e->capacity = e->capacity ? 2 * e->capacity : 4;
            e->ids = realloc(e->ids, e->capacity * sizeof(long));
        }
        e->ids[e->count++] = id;
    }
}

static long common(const Entry *a, const Entry *b, long *out) {
    long n = 0, i = 0, j = 0;
    while (i < a->count && j < b->count) {
        if (a->ids[i] < b->ids[j]) i++;
        else if (a->ids[i] > b->ids[j]) j++;
        else { out[n++] = a->ids[i]; i++; j++; }
    }
    return n;
}

int main(void) {
    static char documents[DOCUMENTS][200];
    static long found[DOCUMENTS];
    for (int id = 0; id < DOCUMENTS; id++) {
        char *p = documents[id];
        for (int i = 0; i < 40; i++) {
            if (i) *p++ = ' ';
            p += random_word(p);
        }
    }
    for (int id = 0; id < DOCUMENTS; id++) add_document(documents[id], id);
    long hits = 0, checksum = 0;
    for (int q = 0; q < QUERIES; q++) {
        char one[8], other[8];
        random_word(one);
        random_word(other);
        Entry *a = *find(one), *b = *find(other);
        long n = a && b ? common(a, b, found) : 0;
        hits += n;
        for (long i = 0; i < n; i++) checksum += found[i];
    }
    printf("hits %ld\nchecksum %ld\nwords %ld\n", hits, checksum, word_count);
}
