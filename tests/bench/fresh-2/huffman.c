// Encodes random symbols with a Huffman code, and decodes them again.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long seed = 23;

static long draw(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

enum { SYMBOLS = 64, SIZE = 5000000 };

typedef struct Tree { struct Tree *left, *right; long weight; uint8_t symbol; } Tree;
typedef struct { bool bits[SYMBOLS]; int length; } Code;

static Tree *new_tree(Tree value) {
    Tree *tree = malloc(sizeof *tree);
    *tree = value;
    return tree;
}

static Tree *build_tree(const uint8_t *message) {
    long counts[SYMBOLS] = {0};
    for (int i = 0; i < SIZE; i++) counts[message[i]]++;
    Tree *trees[SYMBOLS];
    for (int i = 0; i < SYMBOLS; i++) trees[i] = new_tree((Tree){NULL, NULL, counts[i], i});
    for (int n = SYMBOLS; n > 1; n--) {
        for (int i = 1; i < n; i++) {
            Tree *tree = trees[i];
            int j = i;
            for (; j > 0 && trees[j - 1]->weight < tree->weight; j--) trees[j] = trees[j - 1];
            trees[j] = tree;
        }
        Tree *a = trees[n - 1], *b = trees[n - 2];
        trees[n - 2] = new_tree((Tree){a, b, a->weight + b->weight, 0});
    }
    return trees[0];
}

static void assign(Code *codes, const Tree *tree, Code path) {
    if (!tree->left) {
        codes[tree->symbol] = path;
        return;
    }
    path.bits[path.length++] = false;
    assign(codes, tree->left, path);
    path.bits[path.length - 1] = true;
    assign(codes, tree->right, path);
}

int main(void) {
    uint8_t *message = malloc(SIZE), *decoded = malloc(SIZE);
    for (int i = 0; i < SIZE; i++) message[i] = draw(draw(SYMBOLS) + 1);
    Tree *root = build_tree(message), *at = root;
    Code codes[SYMBOLS];
    assign(codes, root, (Code){0});
    size_t length = 0, capacity = SYMBOLS, ones = 0, size = 0;
    bool *bits = malloc(capacity);
    for (int i = 0; i < SIZE; i++) {
        const Code *code = &codes[message[i]];
        if (length + code->length > capacity) bits = realloc(bits, capacity *= 2);
        memcpy(bits + length, code->bits, code->length);
        length += code->length;
    }
    for (size_t i = 0; i < length; i++) ones += bits[i];
    for (size_t i = 0; i < length; i++) {
        at = bits[i] ? at->right : at->left;
        if (!at->left) {
            decoded[size++] = at->symbol;
            at = root;
        }
    }
    printf("bits %zu\nones %zu\n", length, ones);
    printf("round trip %s\n", size == SIZE && !memcmp(decoded, message, SIZE) ? "true" : "false");
}
