// Runs random Turing machines on a circular tape, and counts those that halt and the marks that they leave.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

static uint64_t rng = 50;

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

enum { STATES = 6, SYMBOLS = 3, CELLS = 512, STEP_LIMIT = 10000, MACHINES = 5000 };

typedef enum { LEFT, RIGHT } Direction;
typedef struct { long mark; Direction direction; long target; } Rule;
typedef struct { long tape[CELLS], head, state; } Machine;

static Rule random_rule(void) {
    long mark = below(SYMBOLS);
    Direction direction = below(2) ? RIGHT : LEFT;
    return (Rule){mark, direction, below(STATES * 5 + 1) / 5};
}

static bool halted(const Machine *m) { return m->state == STATES; }

static void step(Machine *m, Rule rules[STATES][SYMBOLS]) {
    const Rule *rule = &rules[m->state][m->tape[m->head]];
    m->tape[m->head] = rule->mark;
    m->head = (m->head + (rule->direction == LEFT ? -1 : 1) + CELLS) % CELLS;
    m->state = rule->target;
}

int main(void) {
    long stopped = 0, marks = 0;
    for (int i = 0; i < MACHINES; i++) {
        Rule rules[STATES][SYMBOLS];
        for (int state = 0; state < STATES; state++)
            for (int symbol = 0; symbol < SYMBOLS; symbol++) rules[state][symbol] = random_rule();
        Machine machine = {0};
        for (int n = 0; n < STEP_LIMIT && !halted(&machine); n++) step(&machine, rules);
        stopped += halted(&machine);
        for (int cell = 0; cell < CELLS; cell++) marks += machine.tape[cell] != 0;
    }
    printf("halted %ld\nmarks %ld\n", stopped, marks);
}
