#include <stdio.h>
#include <stdlib.h>

typedef struct Tree { struct Tree *left, *right; } Tree;

static Tree *grow(long depth) {
    if (depth == 0) return NULL;
    Tree *tree = malloc(sizeof *tree);
    tree->left = grow(depth - 1);
    tree->right = grow(depth - 1);
    return tree;
}

static long nodes(const Tree *tree) { return tree ? nodes(tree->left) + nodes(tree->right) + 1 : 0; }

static void release(Tree *tree) {
    if (!tree) return;
    release(tree->left), release(tree->right);
    free(tree);
}

int main(void) {
    Tree *lasting = grow(19);
    long total = 0;
    for (long round = 1; round <= 400; round++) {
        Tree *tree = grow(round % 8 + 10);
        total += nodes(tree);
        release(tree);
    }
    printf("%ld\n%ld\n", total, nodes(lasting));
    release(lasting);
}
