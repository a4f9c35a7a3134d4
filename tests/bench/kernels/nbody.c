#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { double x, y, z; } Vector;
typedef struct { Vector position, velocity; double mass; } Body;

static Vector plus(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y, a.z + b.z}; }
static Vector minus(Vector a, Vector b) { return (Vector){a.x - b.x, a.y - b.y, a.z - b.z}; }
static Vector scaled(Vector v, double k) { return (Vector){v.x * k, v.y * k, v.z * k}; }
static double square(Vector v) { return v.x * v.x + v.y * v.y + v.z * v.z; }

static const double STEP = 0.001;

static void advance(Body *bodies, long count) {
    for (long i = 0; i < count; i++)
        for (long j = i + 1; j < count; j++) {
            Body *a = &bodies[i], *b = &bodies[j];
            Vector offset = minus(a->position, b->position);
            double distance2 = square(offset) + 0.01;
            double pull = STEP / (distance2 * sqrt(distance2));
            a->velocity = minus(a->velocity, scaled(offset, b->mass * pull));
            b->velocity = plus(b->velocity, scaled(offset, a->mass * pull));
        }
    for (long i = 0; i < count; i++) bodies[i].position = plus(bodies[i].position, scaled(bodies[i].velocity, STEP));
}

int main(void) {
    long count = 16;
    Body *bodies = malloc(count * sizeof *bodies);
    for (long i = 0; i < count; i++) {
        double k = i;
        bodies[i] = (Body){{k, k * k / 7.0, 3.0 - k}, {0.1 * k, 0.2, 0.0}, 1.0 + k / 10.0};
    }
    for (long step = 0; step < 400000; step++) advance(bodies, count);
    double energy = 0;
    for (long i = 0; i < count; i++) energy += square(bodies[i].velocity) * bodies[i].mass;
    printf("%.6f\n", energy);
}
