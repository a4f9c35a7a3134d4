// Expands the tabs of a text into spaces and packs the spaces into tabs again, at several tab widths.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed = 1;

static long draw(long limit) {
    seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(seed >> 33) % limit;
}

enum { LENGTH = 1000000, ROUNDS = 3 };

static char *expand(const char *text, long width) {
    char *out = malloc(strlen(text) * width + 1), *p = out;
    long column = 0;
    for (; *text; text++) {
        if (*text == '\t') {
            long gap = width - column % width;
            for (long i = 0; i < gap; i++) *p++ = ' ';
            column += gap;
        } else {
            *p++ = *text;
            column = *text == '\n' ? 0 : column + 1;
        }
    }
    *p = 0;
    return out;
}

static char *unexpand(const char *text, long width) {
    char *out = malloc(strlen(text) + 1), *p = out;
    long column = 0, pending = 0;
    for (; *text; text++) {
        if (*text == '\n') {
            *p++ = '\n';
            column = pending = 0;
        } else if (*text != ' ') {
            for (; pending > 0; pending--) *p++ = ' ';
            *p++ = *text;
            column++;
        } else if (++column % width == 0) {
            *p++ = pending > 0 ? '\t' : ' ';
            pending = 0;
        } else {
            pending++;
        }
    }
    *p = 0;
    return out;
}

static uint32_t digest(uint32_t hash, const char *text) {
    for (; *text; text++) hash = hash * 33 + *text;
    return hash;
}

int main(void) {
    char *text = calloc(LENGTH + 1, 1);
    for (int i = 0; i < LENGTH; i++) {
        long k = draw(40);
        text[i] = k < 26 ? 'a' + k : k < 35 ? ' ' : k < 39 ? '\t' : '\n';
    }
    long wide = 0, narrow = 0;
    uint32_t check = 0;
    for (int round = 0; round < ROUNDS; round++)
        for (long width = 2; width <= 8; width++) {
            char *spaced = expand(text, width), *packed = unexpand(spaced, width);
            wide += strlen(spaced);
            narrow += strlen(packed);
            check = digest(check, packed);
            free(spaced), free(packed);
        }
    printf("expanded %ld\npacked %ld\ncheck %u\n", wide, narrow, check);
    free(text);
}
