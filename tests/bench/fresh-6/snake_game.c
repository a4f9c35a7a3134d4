// Plays many games of Snake with a greedy player, and totals the apples and moves.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 15;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define SIDE 24
#define GAMES 8000
#define CELLS (SIDE * SIDE)

typedef struct { long x, y; } Point;
typedef struct { Point body[CELLS]; long tail, head; bool taken[CELLS]; Point apple; long eaten, moves; } Game;

static const Point DIRECTIONS[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};

static long cell(Point p) { return p.y * SIDE + p.x; }

static bool is_free(const Game *g, Point p) {
    return p.x >= 0 && p.x < SIDE && p.y >= 0 && p.y < SIDE && !g->taken[cell(p)];
}

static void place_apple(Game *g) {
    do {
        g->apple.x = draw(SIDE);
        g->apple.y = draw(SIDE);
    } while (!is_free(g, g->apple));
}

static bool choose(const Game *g, Point *best) {
    Point head = g->body[g->head];
    long least = SIDE * 2;
    for (int i = 0; i < 4; i++) {
        Point p = {head.x + DIRECTIONS[i].x, head.y + DIRECTIONS[i].y};
        long distance = labs(p.x - g->apple.x) + labs(p.y - g->apple.y);
        if (distance < least && is_free(g, p)) { *best = p; least = distance; }
    }
    return least < SIDE * 2;
}

static void advance(Game *g, Point p) {
    g->head = (g->head + 1) % CELLS;
    g->body[g->head] = p;
    g->taken[cell(p)] = true;
    g->moves++;
    if (p.x == g->apple.x && p.y == g->apple.y) {
        g->eaten++;
        place_apple(g);
    } else {
        g->taken[cell(g->body[g->tail])] = false;
        g->tail = (g->tail + 1) % CELLS;
    }
}

int main(void) {
    long apples = 0, moves = 0;
    for (int round = 0; round < GAMES; round++) {
        Game game = {.taken = {true}};
        place_apple(&game);
        Point p = {0, 0};
        for (int i = 0; i < 5000 && choose(&game, &p); i++) advance(&game, p);
        apples += game.eaten;
        moves += game.moves;
    }
    printf("apples %ld\nmoves %ld\n", apples, moves);
}
