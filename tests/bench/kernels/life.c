#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIZE = 128 };

static bool **blank(void) {
    bool **grid = malloc(SIZE * sizeof *grid);
    for (long row = 0; row < SIZE; row++) grid[row] = malloc(SIZE);
    return grid;
}

static long neighbours(bool **grid, long row, long column) {
    long count = 0;
    for (long down = -1; down <= 1; down++)
        for (long across = -1; across <= 1; across++)
            if ((down != 0 || across != 0) && grid[(row + down + SIZE) % SIZE][(column + across + SIZE) % SIZE]) count++;
    return count;
}

int main(void) {
    bool **grid = blank(), **next = blank();
    for (long row = 0; row < SIZE; row++)
        for (long column = 0; column < SIZE; column++) grid[row][column] = (column * column + row * 13) * row % 7 < 3;
    for (long generation = 0; generation < 1500; generation++) {
        for (long row = 0; row < SIZE; row++)
            for (long column = 0; column < SIZE; column++) {
                long n = neighbours(grid, row, column);
                next[row][column] = n == 3 || (n == 2 && grid[row][column]);
            }
        bool **old = grid;
        grid = next, next = old;
    }
    long alive = 0;
    for (long row = 0; row < SIZE; row++)
        for (long column = 0; column < SIZE; column++) alive += grid[row][column];
    printf("%ld\n", alive);
}
