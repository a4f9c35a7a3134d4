#include <stdio.h>
#include <stdlib.h>

typedef struct Tree { struct Tree *left; long key; struct Tree *right; } Tree;

static Tree *add(Tree *tree, long new) {
    if (!tree) {
        tree = malloc(sizeof *tree);
        *tree = (Tree){NULL, new, NULL};
    } else if (new < tree->key) {
        tree->left = add(tree->left, new);
    } else if (new > tree->key) {
        tree->right = add(tree->right, new);
    }
    return tree;
}

static int holds(const Tree *tree, long wanted) {
    while (tree && tree->key != wanted) tree = wanted < tree->key ? tree->left : tree->right;
    return tree != NULL;
}

static long shuffle(long state) { return (state * 1103515245 + 12345) % 2147483648; }

int main(void) {
    Tree *tree = NULL;
    for (long i = 0, state = 1; i < 1000000; i++) tree = add(tree, (state = shuffle(state)) / 256 % 50000);
    long found = 0;
    for (long i = 0, state = 2; i < 1000000; i++) found += holds(tree, (state = shuffle(state)) / 256 % 100000);
    printf("%ld\n", found);
}
