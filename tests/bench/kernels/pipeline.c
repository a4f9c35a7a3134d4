#include <stdio.h>

static long score(long limit) {
    long total = 0;
    for (long n = 1; n <= limit; n++)
        if (n % 3 != 0) total += n * n % 1000;
    return total;
}

int main(void) {
    long total = 0;
    for (long round = 1; round <= 20; round++) total += score(10000000 + round);
    printf("%ld\n", total);
}
