// Inserts random keys into balanced search trees, and looks up others.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 11;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define KEYS 20000
#define TREES 30

typedef struct Node { struct Node *left, *right; long key, height; } Node;

static long height(const Node *t) { return t ? t->height : 0; }
static long lean(const Node *t) { return height(t->left) - height(t->right); }

static Node *measured(Node *t) {
    long l = height(t->left), r = height(t->right);
    t->height = (l > r ? l : r) + 1;
    return t;
}

static Node *turn_right(Node *t) {
    Node *top = t->left;
    t->left = top->right;
    top->right = measured(t);
    return measured(top);
}

static Node *turn_left(Node *t) {
    Node *top = t->right;
    t->right = top->left;
    top->left = measured(t);
    return measured(top);
}

static Node *balanced(Node *t) {
    long gap = lean(t);
    if (gap > 1) {
        if (lean(t->left) < 0) t->left = turn_left(t->left);
        return turn_right(t);
    }
    if (gap < -1) {
        if (lean(t->right) > 0) t->right = turn_right(t->right);
        return turn_left(t);
    }
    return measured(t);
}

static Node *add(Node *t, long key) {
    if (!t) {
        t = malloc(sizeof *t);
        *t = (Node){NULL, NULL, key, 1};
        return t;
    }
    if (key < t->key) t->left = add(t->left, key);
    else if (key > t->key) t->right = add(t->right, key);
    else return t;
    return balanced(t);
}

static bool holds(const Node *t, long key) {
    while (t && t->key != key) t = key < t->key ? t->left : t->right;
    return t != NULL;
}

static void destroy(Node *t) {
    if (!t) return;
    destroy(t->left);
    destroy(t->right);
    free(t);
}

int main(void) {
    long heights = 0, found = 0;
    for (int round = 0; round < TREES; round++) {
        Node *tree = NULL;
        for (int i = 0; i < KEYS; i++) tree = add(tree, draw(100000));
        heights += height(tree);
        for (int i = 0; i < KEYS; i++) found += holds(tree, draw(100000));
        destroy(tree);
    }
    printf("heights %ld\nfound %ld\n", heights, found);
}
