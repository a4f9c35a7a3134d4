// Interprets random turtle programs with nested repeats, and counts the cells that they ink.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 24;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define SIDE 256
#define PROGRAMS 6000

typedef enum { FORWARD, LEFT, RIGHT, TOGGLE_PEN, REPEAT } Kind;
typedef struct Block { long count; struct Command *commands; } Block;
typedef struct Command { Kind kind; long n; Block body; } Command;
typedef struct { long x, y, dx, dy; bool pen; long *canvas; } Turtle;

static Block random_block(int levels) {
    Block block = {6, calloc(6, sizeof(Command))};
    for (int i = 0; i < 6; i++) {
        Command *c = &block.commands[i];
        switch (draw(levels > 0 ? 8 : 5)) {
        case 0: case 1: c->kind = FORWARD; c->n = draw(5) + 1; break;
        case 2: c->kind = LEFT; break;
        case 3: c->kind = RIGHT; break;
        case 4: c->kind = TOGGLE_PEN; break;
        default: c->kind = REPEAT; c->n = draw(4) + 2; c->body = random_block(levels - 1);
        }
    }
    return block;
}

static void destroy(Block block) {
    for (long i = 0; i < block.count; i++)
        if (block.commands[i].kind == REPEAT) destroy(block.commands[i].body);
    free(block.commands);
}

static void step(Turtle *t) {
    t->x = (t->x + t->dx + SIDE) % SIDE;
    t->y = (t->y + t->dy + SIDE) % SIDE;
    if (t->pen) t->canvas[t->y * SIDE + t->x]++;
}

static void perform(Turtle *t, Block block) {
    for (long i = 0; i < block.count; i++) {
        const Command *c = &block.commands[i];
        long dx = t->dx, dy = t->dy;
        switch (c->kind) {
        case FORWARD: for (long k = 0; k < c->n; k++) step(t); break;
        case LEFT: t->dx = dy; t->dy = -dx; break;
        case RIGHT: t->dx = -dy; t->dy = dx; break;
        case TOGGLE_PEN: t->pen = !t->pen; break;
        case REPEAT: for (long k = 0; k < c->n; k++) perform(t, c->body); break;
        }
    }
}

int main(void) {
    Turtle turtle = {0, 0, 1, 0, true, calloc(SIDE * SIDE, sizeof(long))};
    for (int i = 0; i < PROGRAMS; i++) {
        Block program = random_block(3);
        perform(&turtle, program);
        destroy(program);
    }
    long ink = 0, darkest = 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        ink += turtle.canvas[i];
        if (turtle.canvas[i] > darkest) darkest = turtle.canvas[i];
    }
    printf("at %ld %ld\nink %ld\ndarkest %ld\n", turtle.x, turtle.y, ink, darkest);
}
