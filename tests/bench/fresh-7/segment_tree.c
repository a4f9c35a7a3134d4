// Keeps the heaviest run within ranges of a changing array, in a segment tree.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 30;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define SIZE 16384
#define ROUNDS 700000

typedef struct { long total, prefix, suffix, best; } Span;

static long min(long a, long b) { return a < b ? a : b; }
static long max(long a, long b) { return a > b ? a : b; }

static Span single(long value) {
    long gain = max(value, 0);
    return (Span){value, gain, gain, gain};
}

static Span merge(Span a, Span b) {
    return (Span){a.total + b.total, max(a.prefix, a.total + b.prefix), max(b.suffix, b.total + a.suffix),
                  max(max(a.best, b.best), a.suffix + b.prefix)};
}

static void assign(Span *tree, long index, long value) {
    tree[index + SIZE] = single(value);
    for (long i = (index + SIZE) / 2; i > 0; i /= 2) tree[i] = merge(tree[2 * i], tree[2 * i + 1]);
}

static Span query(const Span *tree, long from, long to) {
    Span left = {0}, right = {0};
    for (long low = from + SIZE, high = to + SIZE; low < high; low = (low + 1) / 2, high /= 2) {
        if (low % 2 == 1) left = merge(left, tree[low]);
        if (high % 2 == 1) right = merge(tree[high - 1], right);
    }
    return merge(left, right);
}

int main(void) {
    Span *tree = calloc(2 * SIZE, sizeof *tree);
    long checksum = 0;
    for (int round = 0; round < ROUNDS; round++) {
        long index = draw(SIZE), value = draw(2001) - 1000, a = draw(SIZE), b = draw(SIZE);
        assign(tree, index, value);
        checksum += query(tree, min(a, b), max(a, b) + 1).best;
    }
    printf("checksum %ld\ntotal %ld\nbest %ld\n", checksum, tree[1].total, tree[1].best);
}
