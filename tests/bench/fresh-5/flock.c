// Simulates a flock of birds that steer by cohesion, alignment and separation.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t state;

static long below(long limit) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (long)(state >> 33) % limit;
}

#define BIRDS 500
#define STEPS 500

typedef struct { double x, y; } Vec;
typedef struct { Vec place, speed; } Bird;

static Vec add(Vec a, Vec b) { return (Vec){a.x + b.x, a.y + b.y}; }
static Vec sub(Vec a, Vec b) { return (Vec){a.x - b.x, a.y - b.y}; }
static Vec scale(Vec v, double k) { return (Vec){v.x * k, v.y * k}; }
static double norm2(Vec v) { return v.x * v.x + v.y * v.y; }

static Bird steer(Bird bird, const Bird *birds) {
  Vec centre = {0, 0}, heading = {0, 0}, away = {0, 0};
  long n = 0;
  for (int i = 0; i < BIRDS; i++) {
    Vec gap = sub(birds[i].place, bird.place);
    double d = norm2(gap);
    if (d > 0 && d < 2500) {
      centre = add(centre, gap);
      heading = add(heading, birds[i].speed);
      if (d < 100) away = sub(away, gap);
      n++;
    }
  }
  Vec speed = add(bird.speed, scale(sub((Vec){500, 500}, bird.place), 0.00005));
  if (n > 0) {
    speed = add(speed, scale(centre, 0.005 / n));
    speed = add(speed, scale(sub(scale(heading, 1.0 / n), bird.speed), 0.05));
    speed = add(speed, scale(away, 0.05));
  }
  double pace = sqrt(norm2(speed));
  if (pace > 4) speed = scale(speed, 4 / pace);
  return (Bird){add(bird.place, speed), speed};
}

int main(void) {
  state = 6;
  static Bird birds[BIRDS], moved[BIRDS];
  for (int i = 0; i < BIRDS; i++) {
    double x = below(1000), y = below(1000), dx = below(7) - 3, dy = below(7) - 3;
    birds[i] = (Bird){{x, y}, {dx, dy}};
  }
  for (int step = 0; step < STEPS; step++) {
    for (int i = 0; i < BIRDS; i++) moved[i] = steer(birds[i], birds);
    memcpy(birds, moved, sizeof birds);
  }
  Vec total = {0, 0};
  double energy = 0;
  for (int i = 0; i < BIRDS; i++) total = add(total, birds[i].place), energy += norm2(birds[i].speed);
  printf("places %.3f %.3f\nenergy %.3f\n", total.x, total.y, energy);
}
