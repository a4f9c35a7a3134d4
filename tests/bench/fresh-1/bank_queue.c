// Simulates customers who queue for the tellers of a bank, and reports how long they wait.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static long seed = 11;

static long draw(long limit) {
    seed = seed * 48271 % 2147483647;
    return seed % limit;
}

enum { TELLERS = 6, CUSTOMERS = 12000000 };

typedef struct { long free_at, served; } Teller;
typedef struct { Teller *tellers; long count, clock, waited, longest; } Bank;

static long soonest(const Teller *tellers, long count) {
    long best = 0;
    for (long i = 0; i < count; i++)
        if (tellers[i].free_at < tellers[best].free_at) best = i;
    return best;
}

static void serve(Bank *bank, long gap, long duration) {
    long arrival = bank->clock += gap;
    Teller *teller = &bank->tellers[soonest(bank->tellers, bank->count)];
    long start = teller->free_at > arrival ? teller->free_at : arrival;
    teller->free_at = start + duration;
    teller->served++;
    bank->waited += start - arrival;
    if (start - arrival > bank->longest) bank->longest = start - arrival;
}

int main(void) {
    Bank bank = {calloc(TELLERS, sizeof(Teller)), TELLERS, 0, 0, 0};
    for (int i = 0; i < CUSTOMERS; i++) {
        long gap = draw(21);
        serve(&bank, gap, draw(110) + 1);
    }
    long busiest = 0;
    for (int i = 0; i < TELLERS; i++)
        if (bank.tellers[i].served > busiest) busiest = bank.tellers[i].served;
    printf("mean wait %.3f\n", (double)bank.waited / CUSTOMERS);
    printf("longest wait %ld\nbusiest teller served %ld\n", bank.longest, busiest);
}
