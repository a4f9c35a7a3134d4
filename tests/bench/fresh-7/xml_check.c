// Checks that the tags of many XML documents nest, and totals their elements, depths and text.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t rng_state = 23;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define DOCUMENTS 2000
#define ROUNDS 30
static const char *NAMES[] = {"a", "item", "list", "title", "section", "em"};

typedef struct { long elements, deepest, letters; } Summary;
typedef enum { FINE, UNFINISHED, MISMATCHED, UNCLOSED, TOO_DEEP } Fault;
typedef struct { const char *start; size_t size; } Name;

static char *element(char *out, int levels) {
    const char *name = NAMES[draw(6)];
    long children = draw(5) + 1;
    out += sprintf(out, "<%s>", name);
    for (long i = 0; i < children; i++)
        out = draw(3) > 0 && levels > 0 ? element(out, levels - 1) : stpcpy(out, "some text ");
    return out + sprintf(out, "</%s>", draw(1000) == 0 ? "oops" : name);
}

static Fault check(const char *text, Summary *s) {
    Name open[256];
    long depth = 0;
    *s = (Summary){0, 0, 0};
    while (*text) {
        if (*text != '<') { s->letters++; text++; continue; }
        const char *end = strchr(text, '>');
        if (!end) return UNFINISHED;
        if (text[1] == '/') {
            size_t size = end - text - 2;
            if (depth == 0 || open[depth - 1].size != size || memcmp(open[depth - 1].start, text + 2, size) != 0)
                return MISMATCHED;
            depth--;
        } else {
            if (depth == 256) return TOO_DEEP;
            open[depth++] = (Name){text + 1, end - text - 1};
            s->elements++;
            if (depth > s->deepest) s->deepest = depth;
        }
        text = end + 1;
    }
    return depth == 0 ? FINE : UNCLOSED;
}

int main(void) {
    static char buffer[1 << 18], *documents[DOCUMENTS];
    for (int i = 0; i < DOCUMENTS; i++) {
        element(buffer, 5);
        documents[i] = strdup(buffer);
    }
    long elements = 0, depths = 0, letters = 0, faults = 0;
    for (int round = 0; round < ROUNDS; round++)
        for (int i = 0; i < DOCUMENTS; i++) {
            Summary s;
            if (check(documents[i], &s) != FINE) { faults++; continue; }
            elements += s.elements;
            depths += s.deepest;
            letters += s.letters;
        }
    printf("elements %ld\ndepths %ld\nletters %ld\nfaults %ld\n", elements, depths, letters, faults);
}
