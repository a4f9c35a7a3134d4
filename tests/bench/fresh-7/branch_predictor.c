// Simulates a processor's tournament branch predictor on a random trace.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

static uint64_t rng_state = 28;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define SLOTS 4096
#define SITES 64
#define BRANCHES 16000000

typedef struct { uint8_t local[SLOTS], global[SLOTS], chooser[SLOTS]; long history, right, wrong; } Predictor;

static uint8_t nudge(uint8_t n, bool up) { return up ? (n < 3 ? n + 1 : 3) : (n > 0 ? n - 1 : 0); }

static void observe(Predictor *p, long address, bool taken) {
    long near = address % SLOTS, far = (address ^ p->history) % SLOTS;
    bool by_local = p->local[near] >= 2, by_global = p->global[far] >= 2;
    bool guess = p->chooser[near] >= 2 ? by_global : by_local;
    if (guess == taken) p->right++;
    else p->wrong++;
    if (by_local != by_global) p->chooser[near] = nudge(p->chooser[near], by_global == taken);
    p->local[near] = nudge(p->local[near], taken);
    p->global[far] = nudge(p->global[far], taken);
    p->history = (p->history << 1 | taken) & (SLOTS - 1);
}

int main(void) {
    static Predictor p;
    long biases[SITES];
    for (int i = 0; i < SITES; i++) biases[i] = draw(100);
    for (int i = 0; i < SLOTS; i++) p.local[i] = p.global[i] = p.chooser[i] = 1;
    for (long i = 1; i <= BRANCHES; i++) {
        long site = i % SITES;
        observe(&p, site * 52 + 0x4000, draw(100) < biases[site]);
    }
    printf("right %ld\nwrong %ld\nhistory %ld\n", p.right, p.wrong, p.history);
}
