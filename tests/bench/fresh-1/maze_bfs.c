// Finds the distances from the centre of random mazes by breadth-first search.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 2;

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

enum { SIDE = 600, MAZES = 16 };

typedef struct { long row, column; } Cell;

static bool walls[SIDE][SIDE];
static long steps[SIDE][SIDE];

static bool inside(long n) { return n >= 0 && n < SIDE; }

static void distances(Cell start) {
    static const Cell moves[] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    memset(steps, -1, sizeof steps);
    size_t length = 0, capacity = 16;
    Cell *queue = malloc(capacity * sizeof *queue);
    steps[start.row][start.column] = 0;
    queue[length++] = start;
    for (size_t head = 0; head < length; head++) {
        Cell here = queue[head];
        long distance = steps[here.row][here.column] + 1;
        for (int m = 0; m < 4; m++) {
            long row = here.row + moves[m].row, column = here.column + moves[m].column;
            if (!inside(row) || !inside(column) || walls[row][column] || steps[row][column] >= 0) continue;
            steps[row][column] = distance;
            if (length == capacity) queue = realloc(queue, (capacity *= 2) * sizeof *queue);
            queue[length++] = (Cell){row, column};
        }
    }
    free(queue);
}

int main(void) {
    long reached = 0, farthest = 0;
    for (int i = 0; i < MAZES; i++) {
        for (int r = 0; r < SIDE; r++)
            for (int c = 0; c < SIDE; c++) walls[r][c] = below(10) < 3;
        distances((Cell){SIDE / 2, SIDE / 2});
        for (int r = 0; r < SIDE; r++)
            for (int c = 0; c < SIDE; c++) {
                reached += steps[r][c] >= 0;
                if (steps[r][c] > farthest) farthest = steps[r][c];
            }
    }
    printf("reached %ld\nfarthest %ld\n", reached, farthest);
}
