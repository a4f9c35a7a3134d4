// Walks knight's tours from random squares by Warnsdorff's rule.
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

enum { SIZE = 40, TOURS = 1800 };

typedef struct { int row, col; } Square;

static const Square moves[8] = {{1, 2}, {2, 1}, {2, -1}, {1, -2}, {-1, -2}, {-2, -1}, {-2, 1}, {-1, 2}};

static Square moved(Square from, Square move) { return (Square){from.row + move.row, from.col + move.col}; }

static bool is_free(int board[SIZE][SIZE], Square s) {
    return s.row >= 0 && s.row < SIZE && s.col >= 0 && s.col < SIZE && board[s.row][s.col] == 0;
}

static int tour(Square here, Square *end) {
    int board[SIZE][SIZE] = {0};
    for (int step = 1;; step++) {
        board[here.row][here.col] = step;
        Square best = here;
        int fewest = 9;
        for (int m = 0; m < 8; m++) {
            Square target = moved(here, moves[m]);
            if (!is_free(board, target)) continue;
            int exits = 0;
            for (int k = 0; k < 8; k++) exits += is_free(board, moved(target, moves[k]));
            if (exits < fewest) best = target, fewest = exits;
        }
        if (fewest == 9) {
            *end = here;
            return step;
        }
        here = best;
    }
}

int main(void) {
    long complete = 0, check = 0;
    for (int t = 0; t < TOURS; t++) {
        Square start, end;
        start.row = draw(SIZE);
        start.col = draw(SIZE);
        int steps = tour(start, &end);
        complete += steps == SIZE * SIZE;
        check = (check * 31 + steps + end.row * SIZE + end.col) % 1000000007;
    }
    printf("complete %ld\ncheck %ld\n", complete, check);
}
