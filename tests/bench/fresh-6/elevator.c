// Simulates a lift that sweeps a building, and totals the time that its passengers spend.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng_state = 7;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define FLOORS 20
#define CAPACITY 12
#define TICKS 6000000

typedef struct { long goal, since; } Person;
typedef struct { Person *people; long count, capacity; } Queue;
typedef struct { Queue waiting[FLOORS]; Person riders[CAPACITY]; long count, level, heading, served, spent; } Lift;

static void arrive(Lift *lift, long tick) {
    if (draw(100) >= 55) return;
    long origin = draw(FLOORS), goal = draw(FLOORS);
    Queue *q = &lift->waiting[origin];
    if (q->count == q->capacity) {
        q->capacity = q->capacity ? 2 * q->capacity : 4;
        q->people = realloc(q->people, q->capacity * sizeof(Person));
    }
    q->people[q->count++] = (Person){goal, tick};
}

static void alight(Lift *lift, long tick) {
    long staying = 0;
    for (long i = 0; i < lift->count; i++) {
        Person p = lift->riders[i];
        if (p.goal == lift->level) { lift->served++; lift->spent += tick - p.since; }
        else lift->riders[staying++] = p;
    }
    lift->count = staying;
}

static void board(Lift *lift) {
    Queue *q = &lift->waiting[lift->level];
    long room = CAPACITY - lift->count, n = q->count < room ? q->count : room;
    if (n == 0) return;
    memcpy(lift->riders + lift->count, q->people, n * sizeof(Person));
    lift->count += n;
    q->count -= n;
    memmove(q->people, q->people + n, q->count * sizeof(Person));
}

static void travel(Lift *lift) {
    lift->level += lift->heading;
    if (lift->level == 0 || lift->level == FLOORS - 1) lift->heading = -lift->heading;
}

int main(void) {
    Lift lift = {.heading = 1};
    for (long tick = 1; tick <= TICKS; tick++) {
        arrive(&lift, tick);
        alight(&lift, tick);
        board(&lift);
        travel(&lift);
    }
    long waiting = 0;
    for (int i = 0; i < FLOORS; i++) waiting += lift.waiting[i].count;
    printf("served %ld\nspent %ld\nwaiting %ld\n", lift.served, lift.spent, waiting);
}
