// Interprets a Befunge program that prints Collatz sequences, on random inputs.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed = 1;

static long draw(long limit) {
    seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(seed >> 33) % limit;
}

enum { RUNS = 12000 };

typedef struct { long x, y, dx, dy, stack[256], top, printed, check; } Machine;

static void give(Machine *m, long value) { m->stack[m->top++] = value; }
static long grab(Machine *m) { return m->top ? m->stack[--m->top] : 0; }
static void face(Machine *m, long dx, long dy) { m->dx = dx, m->dy = dy; }
static void advance(Machine *m) { m->x += m->dx, m->y += m->dy; }

static void run(Machine *m, const char **grid, long number) {
    for (;; advance(m)) {
        long a, b;
        char c = grid[m->y][m->x];
        switch (c) {
        case '@': return;
        case ' ': break;
        case '>': face(m, 1, 0); break;
        case '<': face(m, -1, 0); break;
        case '^': face(m, 0, -1); break;
        case 'v': face(m, 0, 1); break;
        case '_': face(m, grab(m) == 0 ? 1 : -1, 0); break;
        case '|': face(m, 0, grab(m) == 0 ? 1 : -1); break;
        case '+': b = grab(m), a = grab(m), give(m, a + b); break;
        case '-': b = grab(m), a = grab(m), give(m, a - b); break;
        case '*': b = grab(m), a = grab(m), give(m, a * b); break;
        case '/': b = grab(m), a = grab(m), give(m, a / b); break;
        case '%': b = grab(m), a = grab(m), give(m, a % b); break;
        case '!': give(m, grab(m) == 0); break;
        case ':': a = grab(m), give(m, a), give(m, a); break;
        case '\\': b = grab(m), a = grab(m), give(m, b), give(m, a); break;
        case '$': grab(m); break;
        case '#': advance(m); break;
        case '&': give(m, number); break;
        case '.': m->printed++, m->check = (m->check * 31 + grab(m)) % 1000000007; break;
        default: give(m, c - '0');
        }
    }
}

int main(void) {
    const char *grid[] = {
        "&>:.:1-!#@_:2%!v     ",
        " ^          /2 _3*1+v",
        " ^                  <",
    };
    long printed = 0, check = 0;
    for (int i = 0; i < RUNS; i++) {
        Machine m = {.dx = 1};
        run(&m, grid, draw(1000000) + 1);
        printed += m.printed;
        check ^= m.check;
    }
    printf("printed %ld\ncheck %ld\n", printed, check);
}
