// Splits random source code into tokens, and counts those of each kind.
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 41;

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

enum { PIECES = 2000, FILES = 2600 };

typedef enum { KEYWORD, NAME, INTEGER, TEXT, OPERATOR } Kind;
typedef struct { Kind kind; const char *start; long value; } Token; // The value of a word or a text is its length.
typedef struct { Token *items; size_t length, capacity; } Tokens;

static void random_source(char *out) {
    static const char *pieces[] = {"if", "while", "return", "total", "index2", "x", "42",
                                   "65535", "\"some text\"", "+", "=", "(", ")", ";\n"};
    for (int i = 0; i < PIECES; i++) {
        if (i) *out++ = ' ';
        const char *piece = pieces[below(14)];
        size_t size = strlen(piece);
        memcpy(out, piece, size);
        out += size;
    }
    *out = 0;
}

static bool is_keyword(const char *word, size_t size) {
    static const char *keywords[] = {"if", "while", "return"};
    for (int i = 0; i < 3; i++)
        if (strlen(keywords[i]) == size && !memcmp(keywords[i], word, size)) return true;
    return false;
}

static char *read_token(char *p, Token *token) {
    char *start = p;
    if (isdigit((unsigned char)*p)) {
        *token = (Token){INTEGER, start, strtol(start, &p, 10)};
    } else if (isalpha((unsigned char)*p)) {
        while (isalnum((unsigned char)*p)) p++;
        *token = (Token){is_keyword(start, p - start) ? KEYWORD : NAME, start, p - start};
    } else if (*p == '"') {
        for (p++; *p && *p != '"';) p++;
        *token = (Token){TEXT, start + 1, p++ - start - 1};
    } else {
        *token = (Token){OPERATOR, start, *p++};
    }
    return p;
}

static Tokens tokenise(char *p) {
    Tokens t = {0};
    for (;;) {
        while (isspace((unsigned char)*p)) p++;
        if (!*p) return t;
        if (t.length == t.capacity) t.items = realloc(t.items, (t.capacity = t.capacity * 2 + 8) * sizeof(Token));
        p = read_token(p, &t.items[t.length++]);
    }
}

int main(void) {
    static char source[PIECES * 12];
    long tallies[5] = {0};
    for (int f = 0; f < FILES; f++) {
        random_source(source);
        Tokens tokens = tokenise(source);
        for (size_t i = 0; i < tokens.length; i++) {
            Token token = tokens.items[i];
            tallies[token.kind] += token.kind == KEYWORD || token.kind == OPERATOR ? 1 : token.value;
        }
        free(tokens.items);
    }
    printf("%ld %ld %ld %ld %ld\n", tallies[0], tallies[1], tallies[2], tallies[3], tallies[4]);
}
