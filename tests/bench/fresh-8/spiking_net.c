// Steps a layer of leaky integrate-and-fire neurons with adaptation, and counts their spikes.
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

enum { NEURONS = 4000, STEPS = 25000 };

typedef struct { double voltage[NEURONS], fatigue[NEURONS]; long spikes; } Layer;

static void tick(Layer *layer, const double *current) {
    for (int i = 0; i < NEURONS; i++) {
        double v = layer->voltage[i] * 0.95 + current[i] - layer->fatigue[i];
        layer->fatigue[i] *= 0.99;
        if (v >= 1.0) {
            v = 0.0;
            layer->fatigue[i] += 0.01;
            layer->spikes++;
        }
        layer->voltage[i] = v;
    }
}

int main(void) {
    static Layer layer;
    static double gains[NEURONS], current[NEURONS];
    for (int i = 0; i < NEURONS; i++) gains[i] = draw(1000) / 10000.0 + 0.07;
    for (int step = 0; step < STEPS; step++) {
        double stimulus = draw(100) / 100.0 + 0.5;
        for (int i = 0; i < NEURONS; i++) current[i] = gains[i] * stimulus;
        tick(&layer, current);
    }
    double voltage = 0, fatigue = 0;
    for (int i = 0; i < NEURONS; i++) voltage += layer.voltage[i], fatigue += layer.fatigue[i];
    printf("spikes %ld\nvoltage %.6f\nfatigue %.6f\n", layer.spikes, voltage, fatigue);
}
