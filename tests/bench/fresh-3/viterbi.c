// Finds the likeliest hidden states behind random signals with the Viterbi algorithm.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t rng = 45;

static uint64_t next(void) {
    uint64_t z = rng += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static long below(uint32_t limit) {
    uint64_t x = next();
    return ((x >> 32) * limit + ((x & 0xFFFFFFFF) * limit >> 32)) >> 32;
}

static double next_float(void) { return (next() >> 11) * 0x1p-53; }

enum { STATES = 24, SIGNALS = 10, STEPS = 1000, SEQUENCES = 250 };

typedef struct { double moves[STATES][STATES], emissions[STATES][SIGNALS]; } Model;

static double decode(const Model *model, const long *signals, long *path) {
    static long trail[STEPS][STATES];
    double costs[STATES] = {0}, reached[STATES];
    for (int step = 0; step < STEPS; step++) {
        for (int to = 0; to < STATES; to++) {
            long best = 0;
            double least = INFINITY;
            for (int from = 0; from < STATES; from++) {
                double total = costs[from] + model->moves[from][to];
                if (total < least) {
                    best = from;
                    least = total;
                }
            }
            trail[step][to] = best;
            reached[to] = least + model->emissions[to][signals[step]];
        }
        memcpy(costs, reached, sizeof costs);
    }
    long end = 0;
    for (int state = 1; state < STATES; state++)
        if (costs[state] < costs[end]) end = state;
    path[STEPS] = end;
    for (int step = STEPS - 1; step >= 0; step--) path[step] = trail[step][path[step + 1]];
    return costs[end];
}

int main(void) {
    Model model;
    for (int i = 0; i < STATES; i++)
        for (int j = 0; j < STATES; j++) model.moves[i][j] = next_float();
    for (int i = 0; i < STATES; i++)
        for (int j = 0; j < SIGNALS; j++) model.emissions[i][j] = next_float();
    long states = 0, signals[STEPS], path[STEPS + 1];
    double total = 0;
    for (int s = 0; s < SEQUENCES; s++) {
        for (int i = 0; i < STEPS; i++) signals[i] = below(SIGNALS);
        total += decode(&model, signals, path);
        for (int i = 0; i <= STEPS; i++) states += path[i];
    }
    printf("sum of states %ld\ncost %.4f\n", states, total);
}
