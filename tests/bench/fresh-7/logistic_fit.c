// Fits a logistic regression to noisy samples by stochastic gradient descent.
#include <math.h>
#include <stdint.h>
#include <stdio.h>

static uint64_t rng_state = 26;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define FEATURES 64
#define SAMPLES 2000
#define EPOCHS 800
#define RATE 0.01

typedef struct { double inputs[FEATURES], label; } Sample;
typedef struct { double weights[FEATURES], bias; } Model;

static void random_vector(double *v) {
    for (int i = 0; i < FEATURES; i++) v[i] = (draw(2001) - 1000) / 1000.0;
}

static double dot(const double *a, const double *b) {
    double total = 0;
    for (int i = 0; i < FEATURES; i++) total += a[i] * b[i];
    return total;
}

static double predict(const Model *m, const double *inputs) {
    return 1.0 / (exp(-(dot(m->weights, inputs) + m->bias)) + 1.0);
}

static void learn(Model *m, const Sample *s) {
    double slope = (predict(m, s->inputs) - s->label) * RATE;
    for (int i = 0; i < FEATURES; i++) m->weights[i] -= s->inputs[i] * slope;
    m->bias -= slope;
}

int main(void) {
    static Sample samples[SAMPLES];
    double truth[FEATURES];
    random_vector(truth);
    for (int i = 0; i < SAMPLES; i++) {
        random_vector(samples[i].inputs);
        double noise = draw(5) - 2;
        samples[i].label = dot(truth, samples[i].inputs) + noise > 0 ? 1 : 0;
    }
    Model model = {{0}, 0};
    for (int epoch = 0; epoch < EPOCHS; epoch++)
        for (int i = 0; i < SAMPLES; i++) learn(&model, &samples[i]);
    long right = 0;
    for (int i = 0; i < SAMPLES; i++) right += (predict(&model, samples[i].inputs) > 0.5) == (samples[i].label > 0.5);
    printf("right %ld\nnorm %.6f\nbias %.6f\n", right, dot(model.weights, model.weights), model.bias);
}
