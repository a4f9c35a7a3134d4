// Solves scrambled 3 by 3 sliding puzzles in the fewest moves, by breadth-first search over boards.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 49;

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

enum { PUZZLES = 12 };

typedef struct { uint8_t tiles[9]; } Board;
typedef struct { Board board; bool used; } Slot;
typedef struct { Slot *slots; size_t capacity, count; } Set;
typedef struct { Board *items; size_t length, capacity; } Boards;

static const Board SOLVED = {{1, 2, 3, 4, 5, 6, 7, 8, 0}};

static bool insert(Set *set, Board board) {
    if (set->count * 2 >= set->capacity) {
        Set bigger = {calloc(set->capacity * 2, sizeof(Slot)), set->capacity * 2, 0};
        for (size_t i = 0; i < set->capacity; i++)
            if (set->slots[i].used) insert(&bigger, set->slots[i].board);
        free(set->slots);
        *set = bigger;
    }
    uint32_t hash = 2166136261u;
    for (int k = 0; k < 9; k++) hash = (hash ^ board.tiles[k]) * 16777619;
    size_t mask = set->capacity - 1, i = (hash ^ hash >> 16) & mask;
    for (; set->slots[i].used; i = (i + 1) & mask)
        if (!memcmp(&set->slots[i].board, &board, sizeof board)) return false;
    set->slots[i] = (Slot){board, true};
    set->count++;
    return true;
}

static void push(Boards *b, Board board) {
    if (b->length == b->capacity) b->items = realloc(b->items, (b->capacity = b->capacity * 2 + 8) * sizeof board);
    b->items[b->length++] = board;
}

static int moves(Board board, Board *out) {
    int gap = 0, tiles[4], count = 0;
    while (board.tiles[gap]) gap++;
    if (gap >= 3) tiles[count++] = gap - 3;
    if (gap < 6) tiles[count++] = gap + 3;
    if (gap % 3 > 0) tiles[count++] = gap - 1;
    if (gap % 3 < 2) tiles[count++] = gap + 1;
    for (int i = 0; i < count; i++) {
        out[i] = board;
        out[i].tiles[gap] = board.tiles[tiles[i]];
        out[i].tiles[tiles[i]] = 0;
    }
    return count;
}

static bool has_solved(const Boards *b) {
    for (size_t i = 0; i < b->length; i++)
        if (!memcmp(&b->items[i], &SOLVED, sizeof SOLVED)) return true;
    return false;
}

int main(void) {
    long steps = 0, all_seen = 0;
    for (int p = 0; p < PUZZLES; p++) {
        Board start = SOLVED, options[4];
        for (int i = 0; i < 200; i++) {
            int count = moves(start, options);
            start = options[below(count)];
        }
        Set seen = {calloc(16, sizeof(Slot)), 16, 0};
        Boards frontier = {0};
        insert(&seen, start);
        for (push(&frontier, start); !has_solved(&frontier); steps++) {
            Boards further = {0};
            for (size_t i = 0; i < frontier.length; i++)
                for (int k = 0, count = moves(frontier.items[i], options); k < count; k++)
                    if (insert(&seen, options[k])) push(&further, options[k]);
            free(frontier.items);
            frontier = further;
        }
        all_seen += seen.count;
        free(frontier.items);
        free(seen.slots);
    }
    printf("moves %ld\nboards seen %ld\n", steps, all_seen);
}
