// Lays random minefields, and counts the fewest clicks that would clear each.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t rng_state = 31;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define WIDTH 30
#define HEIGHT 16
#define MINES 70
#define BOARDS 14000

typedef struct { bool mine, open; long near; } Square;

static int min(int a, int b) { return a < b ? a : b; }
static int max(int a, int b) { return a > b ? a : b; }

static int neighbours(int i, int out[8]) {
    int y = i / WIDTH, x = i % WIDTH, n = 0;
    for (int ny = max(y - 1, 0); ny <= min(y + 1, HEIGHT - 1); ny++)
        for (int nx = max(x - 1, 0); nx <= min(x + 1, WIDTH - 1); nx++)
            if (ny != y || nx != x) out[n++] = ny * WIDTH + nx;
    return n;
}

static void lay(Square *board) {
    memset(board, 0, WIDTH * HEIGHT * sizeof *board);
    for (int m = 0; m < MINES; m++) {
        int i = draw(WIDTH * HEIGHT), around[8];
        if (board[i].mine) continue;
        board[i].mine = true;
        for (int k = 0, n = neighbours(i, around); k < n; k++) board[around[k]].near++;
    }
}

static void reveal(Square *board, int i) {
    if (board[i].open) return;
    board[i].open = true;
    if (board[i].near > 0) return;
    int around[8];
    for (int k = 0, n = neighbours(i, around); k < n; k++) reveal(board, around[k]);
}

static int fewest_clicks(Square *board) {
    int clicks = 0;
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        if (!(board[i].mine || board[i].open || board[i].near > 0)) { clicks++; reveal(board, i); }
    for (int i = 0; i < WIDTH * HEIGHT; i++) clicks += !(board[i].mine || board[i].open);
    return clicks;
}

int main(void) {
    Square board[WIDTH * HEIGHT];
    int total = 0, easiest = WIDTH * HEIGHT, hardest = 0;
    for (int round = 0; round < BOARDS; round++) {
        lay(board);
        int clicks = fewest_clicks(board);
        total += clicks;
        easiest = min(easiest, clicks);
        hardest = max(hardest, clicks);
    }
    printf("clicks %d\neasiest %d\nhardest %d\n", total, easiest, hardest);
}
