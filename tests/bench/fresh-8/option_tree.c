// Prices American put options by stepping back through binomial trees.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed = 1;

static long draw(long limit) {
    seed = seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(seed >> 33) % limit;
}

enum { STEPS = 1000, OPTIONS = 400 };

typedef struct { double spot, strike, rate, volatility; } Put;

static double max(double a, double b) { return a > b ? a : b; }

static double price(Put put) {
    double dt = 1.0 / STEPS, up = exp(put.volatility * sqrt(dt)), growth = exp(put.rate * dt);
    double p = (growth - 1.0 / up) / (up - 1.0 / up), rise = p / growth, fall = (1.0 - p) / growth;
    double prices[STEPS + 1], values[STEPS + 1];
    for (int i = 0; i <= STEPS; i++) {
        prices[i] = pow(up, 2 * i - STEPS) * put.spot;
        values[i] = max(put.strike - prices[i], 0.0);
    }
    for (int n = STEPS; n > 0; n--)
        for (int i = 0; i < n; i++) {
            prices[i] *= up;
            values[i] = max(values[i + 1] * rise + values[i] * fall, put.strike - prices[i]);
        }
    return values[0];
}

int main(void) {
    double total = 0, dearest = 0;
    for (int i = 0; i < OPTIONS; i++) {
        Put put = {.spot = 100.0};
        put.strike = draw(40) + 80;
        put.rate = (draw(8) + 1) / 100.0;
        put.volatility = (draw(30) + 10) / 100.0;
        double value = price(put);
        total += value;
        dearest = max(dearest, value);
    }
    printf("total %.6f\ndearest %.6f\n", total, dearest);
}
