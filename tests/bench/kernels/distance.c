#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *genome(long size, long state) {
    char *text = calloc(size + 1, 1);
    for (long i = 0; i < size; i++) {
        state = (state * 1103515245 + 12345) % 2147483648;
        text[i] = "acgt"[state / 65536 % 4];
    }
    return text;
}

static long min(long a, long b) { return a < b ? a : b; }

static long edit_distance(const char *a, const char *b) {
    long rows = strlen(a), columns = strlen(b);
    long **table = malloc((rows + 1) * sizeof *table);
    for (long i = 0; i <= rows; i++) table[i] = calloc(columns + 1, sizeof **table);
    for (long j = 0; j <= columns; j++) table[0][j] = j;
    for (long i = 1; i <= rows; i++) {
        table[i][0] = i;
        for (long j = 1; j <= columns; j++) {
            long best = min(table[i - 1][j - 1] + (a[i - 1] != b[j - 1]), table[i - 1][j] + 1);
            table[i][j] = min(best, table[i][j - 1] + 1);
        }
    }
    long distance = table[rows][columns];
    for (long i = 0; i <= rows; i++) free(table[i]);
    free(table);
    return distance;
}

int main(void) {
    long total = 0;
    for (long seed = 1; seed <= 800; seed++) {
        char *a = genome(400, seed), *b = genome(400, seed + 1000);
        total += edit_distance(a, b);
        free(a), free(b);
    }
    printf("%ld\n", total);
}
