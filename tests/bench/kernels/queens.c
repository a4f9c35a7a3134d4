#include <stdint.h>
#include <stdio.h>

static long place(uint32_t board, uint32_t columns, uint32_t rising, uint32_t falling) {
    if (columns == board) return 1;
    long ways = 0;
    for (uint32_t open = ~(columns | rising | falling) & board; open != 0;) {
        uint32_t queen = open & -open;
        ways += place(board, columns | queen, (rising | queen) << 1, (falling | queen) >> 1);
        open ^= queen;
    }
    return ways;
}

int main(void) { printf("%ld\n", place(0x3FFF, 0, 0, 0)); }
