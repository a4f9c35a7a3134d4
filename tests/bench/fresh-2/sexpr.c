// Parses random S-expressions into trees, and measures the trees.
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 21;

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

enum { DOCUMENTS = 7000 };

typedef struct Node {
    enum { INTEGER, SYMBOL, LIST } kind;
    int length;
    union { long n; char *name; struct Node *items; };
} Node;

static char *random_text(char *out, int levels) {
    static const char *names[] = {"define", "lambda", "if", "car", "x"};
    if (levels == 0) {
        long n = below(2000);
        return out + (n % 2 ? sprintf(out, "%ld", n) : sprintf(out, "%s", names[n % 5]));
    }
    long size = below(4) + 2;
    for (int i = 0; i < size; i++) {
        *out++ = i ? ' ' : '(';
        out = random_text(out, levels - 1);
    }
    *out++ = ')';
    return out;
}

static Node read_node(char **p) {
    if (**p == '(') {
        Node list = {LIST, 0, .items = NULL};
        int capacity = 0;
        for (++*p; **p != ')';) {
            if (**p == ' ') { ++*p; continue; }
            if (list.length == capacity) list.items = realloc(list.items, (capacity = capacity * 2 + 4) * sizeof(Node));
            list.items[list.length++] = read_node(p);
        }
        ++*p;
        return list;
    }
    char *start = *p;
    while (**p != ' ' && **p != ')') ++*p;
    if (isdigit((unsigned char)*start)) return (Node){INTEGER, 0, .n = strtol(start, NULL, 10)};
    int length = *p - start;
    return (Node){SYMBOL, length, .name = memcpy(malloc(length), start, length)};
}

static long weight(const Node *node) {
    if (node->kind != LIST) return node->kind == INTEGER ? node->n : node->length;
    long total = 0;
    for (int i = 0; i < node->length; i++) total += weight(&node->items[i]);
    return total;
}

static long size(const Node *node) {
    long total = 1;
    for (int i = 0; node->kind == LIST && i < node->length; i++) total += size(&node->items[i]);
    return total;
}

static void release(Node *node) {
    if (node->kind == SYMBOL) free(node->name);
    if (node->kind != LIST) return;
    for (int i = 0; i < node->length; i++) release(&node->items[i]);
    free(node->items);
}

int main(void) {
    long nodes = 0, total = 0;
    for (int i = 0; i < DOCUMENTS; i++) {
        char text[8192], *p = text;
        *random_text(text, 4) = 0;
        Node tree = read_node(&p);
        nodes += size(&tree);
        total += weight(&tree);
        release(&tree);
    }
    printf("nodes %ld\nweight %ld\n", nodes, total);
}
