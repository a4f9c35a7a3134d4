// Suggests corrections for random words by trying every one-letter change against a dictionary.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 34;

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

enum { DICTIONARY_WORDS = 30000, QUERIES = 23000, SLOTS = 1 << 17 };
static const char LETTERS[] = "abcdefghijklmnop";

static char *dictionary[SLOTS];

static char **find(const char *word) {
    uint32_t hash = 2166136261u;
    for (const char *p = word; *p; p++) hash = (hash ^ *p) * 16777619;
    size_t i = hash % SLOTS;
    while (dictionary[i] && strcmp(dictionary[i], word)) i = (i + 1) % SLOTS;
    return &dictionary[i];
}

static char *random_word(void) {
    long size = below(4) + 4;
    char *word = calloc(size + 1, 1);
    for (int i = 0; i < size; i++) word[i] = LETTERS[below(sizeof LETTERS - 1)];
    return word;
}

// Whether the dictionary has the word's start, then the letter unless it is 0, then `after`.
static bool known(const char *word, size_t cut, char letter, const char *after) {
    char variant[16];
    memcpy(variant, word, cut);
    if (letter) variant[cut++] = letter;
    strcpy(variant + cut, after);
    return *find(variant);
}

static long suggestions_for(const char *word) {
    long found = 0;
    for (size_t cut = 0, size = strlen(word); cut <= size; cut++) {
        for (const char *l = LETTERS; *l; l++) found += known(word, cut, *l, word + cut);
        if (cut == size) break;
        found += known(word, cut, 0, word + cut + 1);
        for (const char *l = LETTERS; *l; l++) found += known(word, cut, *l, word + cut + 1);
    }
    return found;
}

int main(void) {
    long words = 0, misspelt = 0, suggestions = 0, without = 0;
    for (int i = 0; i < DICTIONARY_WORDS; i++) {
        char *word = random_word(), **slot = find(word);
        if (*slot) {
            free(word);
        } else {
            *slot = word;
            words++;
        }
    }
    for (int i = 0; i < QUERIES; i++) {
        char *word = random_word();
        if (!*find(word)) {
            long found = suggestions_for(word);
            misspelt++;
            suggestions += found;
            without += !found;
        }
        free(word);
    }
    printf("dictionary %ld\nmisspelt %ld\nsuggestions %ld\nwithout any %ld\n", words, misspelt, suggestions, without);
}
