// Steps a bank of driven, damped oscillators with whole-array arithmetic.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng_state = 4;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define COUNT 2000
#define STEPS 60000
#define DT 0.01

typedef struct { double *place, *speed, *stiffness, *friction; } Bank;

static double *random_values(double low, double width) {
    double *values = malloc(COUNT * sizeof *values);
    for (int i = 0; i < COUNT; i++) values[i] = draw(1000) / 1000.0 * width + low;
    return values;
}

static void step(Bank *b, double force) {
    for (int i = 0; i < COUNT; i++) {
        double acceleration = force - b->stiffness[i] * b->place[i] - b->friction[i] * b->speed[i];
        b->speed[i] += acceleration * DT;
        b->place[i] += b->speed[i] * DT;
    }
}

static double energy(const Bank *b) {
    double total = 0;
    for (int i = 0; i < COUNT; i++) total += b->speed[i] * b->speed[i] + b->stiffness[i] * b->place[i] * b->place[i];
    return total;
}

int main(void) {
    Bank bank;
    bank.place = random_values(-1.0, 2.0);
    bank.stiffness = random_values(1.0, 8.0);
    bank.friction = random_values(0.01, 0.1);
    bank.speed = calloc(COUNT, sizeof(double));
    for (int tick = 1; tick <= STEPS; tick++) {
        step(&bank, tick % 300 < 150 ? 1.0 : -1.0);
        if (tick % (STEPS / 4) == 0) printf("energy %.6f\n", energy(&bank));
    }
    double places = 0;
    for (int i = 0; i < COUNT; i++) places += bank.place[i];
    printf("places %.6f\n", places);
}
