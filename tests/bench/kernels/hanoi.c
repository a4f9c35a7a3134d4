#include <stdio.h>

static long solve(long checksum, long disks, long from, long to, long spare) {
    if (disks == 0) return checksum;
    checksum = solve(checksum, disks - 1, from, spare, to);
    checksum = (checksum * 31 + from * 3 + to) & 0xFFFFFF;
    return solve(checksum, disks - 1, spare, to, from);
}

int main(void) { printf("%ld\n", solve(0, 27, 0, 2, 1)); }
