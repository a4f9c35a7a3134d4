// Drops grains of sand at random on a grid, and measures the avalanches.
#include <stdint.h>
#include <stdio.h>

static long seed = 32;

static long draw(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

enum { SIDE = 64, GRAINS = 80000 };

static long add_grain(long *grid, long x, long y) {
    if (x < 0 || x >= SIDE || y < 0 || y >= SIDE) return 0;
    long *cell = &grid[y * SIDE + x];
    if (*cell < 3) {
        ++*cell;
        return 0;
    }
    *cell = 0;
    long west = add_grain(grid, x - 1, y), east = add_grain(grid, x + 1, y);
    long north = add_grain(grid, x, y - 1), south = add_grain(grid, x, y + 1);
    return west + east + north + south + 1;
}

int main(void) {
    static long grid[SIDE * SIDE];
    long left = 0, topplings = 0, largest = 0;
    for (int i = 0; i < GRAINS; i++) {
        long x = draw(SIDE), y = draw(SIDE), avalanche = add_grain(grid, x, y);
        topplings += avalanche;
        if (avalanche > largest) largest = avalanche;
    }
    for (int i = 0; i < SIDE * SIDE; i++) left += grid[i];
    printf("grains left %ld\ntopplings %ld\nlargest avalanche %ld\n", left, topplings, largest);
}
