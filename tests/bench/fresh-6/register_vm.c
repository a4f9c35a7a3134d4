// Runs an insertion sort on a small register machine, over many random memories.
#include <stdint.h>
#include <stdio.h>

static uint64_t rng_state = 6;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define CELLS 600
#define RUNS 120

typedef enum { CONST, ADD_CONST, LOAD, STORE, JUMP_LESS, JUMP, HALT } Kind;
typedef struct { Kind kind; long a, b, c; } Op;
typedef struct { long registers[8], *memory, pc, steps; } Machine;

static void run(Machine *m, const Op *program) {
    for (;;) {
        const Op *op = &program[m->pc++];
        m->steps++;
        switch (op->kind) {
        case CONST: m->registers[op->a] = op->b; break;
        case ADD_CONST: m->registers[op->a] = m->registers[op->b] + op->c; break;
        case LOAD: m->registers[op->a] = m->memory[m->registers[op->b]]; break;
        case STORE: m->memory[m->registers[op->a]] = m->registers[op->b]; break;
        case JUMP_LESS: if (m->registers[op->a] < m->registers[op->b]) m->pc = op->c; break;
        case JUMP: m->pc = op->a; break;
        case HALT: return;
        }
    }
}

int main(void) {
    // The registers hold: 0 the constant 1, 1 the length, 2 i, 3 j, 4 the key, 5 j - 1, 6 the cell there.
    Op program[] = {
        {CONST, 0, 1}, {CONST, 1, CELLS}, {CONST, 2, 1},
        {JUMP_LESS, 2, 1, 5}, {HALT},
        {LOAD, 4, 2}, {ADD_CONST, 3, 2, 0},
        {JUMP_LESS, 3, 0, 11}, {ADD_CONST, 5, 3, -1}, {LOAD, 6, 5}, {JUMP_LESS, 4, 6, 14},
        {STORE, 3, 4}, {ADD_CONST, 2, 2, 1}, {JUMP, 3},
        {STORE, 3, 6}, {ADD_CONST, 3, 5, 0}, {JUMP, 7},
    };
    long steps = 0, checksum = 0, memory[CELLS];
    for (int round = 0; round < RUNS; round++) {
        for (int i = 0; i < CELLS; i++) memory[i] = draw(100000);
        Machine machine = {.memory = memory};
        run(&machine, program);
        steps += machine.steps;
        for (int i = 0; i < CELLS; i++) checksum = (checksum * 31 + memory[i]) % 1000000007;
    }
    printf("steps %ld\nchecksum %ld\n", steps, checksum);
}
