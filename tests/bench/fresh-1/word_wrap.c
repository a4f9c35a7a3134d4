// Wraps a random text to many widths, and measures how ragged the lines are.
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 13;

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

enum { WORDS = 120000 };

typedef struct { char *chars; long length; } Line;
typedef struct { Line *items; size_t length, capacity; } Lines;

static void push(Lines *lines, Line line) {
    if (lines->length == lines->capacity)
        lines->items = realloc(lines->items, (lines->capacity = lines->capacity * 2 + 8) * sizeof(Line));
    lines->items[lines->length++] = line;
}

static Lines wrap(const char *text, long width) {
    Lines done = {0};
    Line line = {malloc(width), 0};
    for (const char *p = text;;) {
        while (isspace((unsigned char)*p)) p++;
        if (!*p) break;
        const char *word = p;
        while (*p && !isspace((unsigned char)*p)) p++;
        long size = p - word;
        if (line.length && line.length + size < width) {
            line.chars[line.length++] = ' ';
        } else if (line.length) {
            push(&done, line);
            line = (Line){malloc(width), 0};
        }
        memcpy(line.chars + line.length, word, size);
        line.length += size;
    }
    push(&done, line);
    return done;
}

int main(void) {
    char *text = malloc(WORDS * 10 + 1), *end = text;
    for (int i = 0; i < WORDS; i++) {
        for (long n = below(9) + 1; n > 0; n--) *end++ = 'a' + below(26);
        *end++ = ' ';
    }
    *end = 0;
    long total = 0, ragged = 0, vowels = 0;
    for (long width = 20; width <= 90; width++) {
        Lines wrapped = wrap(text, width);
        total += wrapped.length;
        for (size_t i = 0; i < wrapped.length; i++) {
            Line line = wrapped.items[i];
            ragged += (width - line.length) * (width - line.length);
            vowels += strchr("aeiou", line.chars[line.length - 1]) != NULL;
            free(line.chars);
        }
        free(wrapped.items);
    }
    printf("lines %ld\nraggedness %ld\nending in a vowel %ld\n", total, ragged, vowels);
}
