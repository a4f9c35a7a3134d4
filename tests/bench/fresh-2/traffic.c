// Simulates cars on a ring road by the Nagel-Schreckenberg rules, and measures the flow.
#include <stdint.h>
#include <stdio.h>

static uint64_t rng = 31;

static uint64_t next(void) {
    uint64_t z = rng += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static double next_float(void) { return (next() >> 11) * 0x1p-53; }

enum { CARS = 2000, ROAD = 12000, TICKS = 10000, SPEED_LIMIT = 5 };

typedef struct { long position, speed; } Car;

static long min(long a, long b) { return a < b ? a : b; }

static Car drive(Car car, Car ahead) {
    long gap = (ahead.position - car.position - 1 + ROAD) % ROAD;
    long speed = min(min(car.speed + 1, SPEED_LIMIT), gap);
    if (next_float() < 0.25 && speed > 0) speed--;
    return (Car){(car.position + speed) % ROAD, speed};
}

static void tick(Car *cars) {
    Car first = cars[0];
    for (int i = 0; i < CARS; i++) cars[i] = drive(cars[i], i + 1 < CARS ? cars[i + 1] : first);
}

int main(void) {
    static Car cars[CARS];
    for (int i = 0; i < CARS; i++) cars[i] = (Car){i * (ROAD / CARS), 0};
    long distance = 0, stops = 0;
    for (int t = 0; t < TICKS; t++) {
        tick(cars);
        for (int i = 0; i < CARS; i++) {
            distance += cars[i].speed;
            stops += cars[i].speed == 0;
        }
    }
    printf("distance %ld\nstops %ld\n", distance, stops);
}
