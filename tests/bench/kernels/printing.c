#include <stdio.h>

int main(void) {
    for (long n = 1; n <= 2000000; n++) {
        if (n % 15 == 0) puts("fizzbuzz");
        else printf("%ld squared is %14ld, an eighth is %.3f\n", n, n * n, n / 8.0);
    }
}
