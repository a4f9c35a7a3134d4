// Simulates an infection among people who wander over a town, and lose their immunity in time.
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

enum { PEOPLE = 20000, SIDE = 128, DAYS = 800 };

typedef enum { HEALTHY, SICK, IMMUNE } Health;
typedef struct { long x, y; Health health; long days; } Person;

static long place(const Person *p) { return p->y * SIDE + p->x; }

static void wander(Person *p) {
    long way = draw(9);
    p->x = (p->x + way % 3 - 1 + SIDE) % SIDE;
    p->y = (p->y + way / 3 - 1 + SIDE) % SIDE;
}

static void become(Person *p, Health health, long days) { p->health = health, p->days = days; }

static void live(Person *p, long exposure) {
    switch (p->health) {
    case HEALTHY:
        if (draw(100) < exposure * 20) become(p, SICK, 10);
        break;
    case SICK:
        if (p->days == 0) become(p, IMMUNE, 30);
        else p->days--;
        break;
    case IMMUNE:
        if (p->days == 0) become(p, HEALTHY, 0);
        else p->days--;
        break;
    }
}

int main(void) {
    static Person people[PEOPLE];
    static long sick[SIDE * SIDE];
    for (int i = 0; i < PEOPLE; i++) {
        people[i].x = draw(SIDE);
        people[i].y = draw(SIDE);
        if ((i + 1) % 100 == 0) become(&people[i], SICK, 10);
    }
    for (int day = 1; day <= DAYS; day++) {
        memset(sick, 0, sizeof sick);
        for (int i = 0; i < PEOPLE; i++)
            if (people[i].health == SICK) sick[place(&people[i])]++;
        for (int i = 0; i < PEOPLE; i++) {
            live(&people[i], sick[place(&people[i])]);
            wander(&people[i]);
        }
        if (day % 200 == 0) {
            long immune = 0, total = 0;
            for (int i = 0; i < PEOPLE; i++) immune += people[i].health == IMMUNE;
            for (int i = 0; i < SIDE * SIDE; i++) total += sick[i];
            printf("day %d: sick %ld, immune %ld\n", day, total, immune);
        }
    }
    long places = 0;
    for (int i = 0; i < PEOPLE; i++) places += place(&people[i]);
    printf("places %ld\n", places);
}
