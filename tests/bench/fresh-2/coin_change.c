// For random sets of coins, finds the fewest that make each amount, and counts the ways to pay.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static long seed = 25;

static long draw(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

enum { AMOUNT = 50000, CURRENCIES = 130, MODULUS = 1000000007 };

static long *fewest_coins(const long *coins, int count) {
    long *fewest = malloc((AMOUNT + 1) * sizeof *fewest);
    fewest[0] = 0;
    for (long amount = 1; amount <= AMOUNT; amount++) {
        long best = INT64_MAX;
        for (int i = 0; i < count; i++)
            if (coins[i] <= amount && fewest[amount - coins[i]] < best) best = fewest[amount - coins[i]];
        fewest[amount] = best + 1;
    }
    return fewest;
}

static long ways_to_pay(const long *coins, int count) {
    long *ways = calloc(AMOUNT + 1, sizeof *ways);
    ways[0] = 1;
    for (int i = 0; i < count; i++)
        for (long amount = coins[i]; amount <= AMOUNT; amount++)
            ways[amount] = (ways[amount] + ways[amount - coins[i]]) % MODULUS;
    long result = ways[AMOUNT];
    free(ways);
    return result;
}

int main(void) {
    long used = 0, ways = 0, coins[12];
    for (int c = 0; c < CURRENCIES; c++) {
        for (int i = 0; i < 11; i++) coins[i] = draw(500) + 2;
        coins[11] = 1;
        long *fewest = fewest_coins(coins, 12);
        for (int i = 0; i <= AMOUNT; i++) used += fewest[i];
        free(fewest);
        ways = (ways + ways_to_pay(coins, 12)) % MODULUS;
    }
    printf("coins used %ld\nways %ld\n", used, ways);
}
