#include <stdio.h>

enum { SIZE = 1000, LIMIT = 250 };

static long escape_time(double re, double im) {
    long n = 0;
    for (double x = 0, y = 0; n < LIMIT && x * x + y * y <= 4.0; n++) {
        double next = x * x - y * y + re;
        y = 2.0 * x * y + im;
        x = next;
    }
    return n;
}

static double scale(long pixel) { return pixel * 2.0 / SIZE; }

int main(void) {
    long total = 0;
    for (long row = 0; row < SIZE; row++)
        for (long column = 0; column < SIZE; column++) total += escape_time(scale(column) - 1.5, scale(row) - 1.0);
    printf("%ld\n", total);
}
