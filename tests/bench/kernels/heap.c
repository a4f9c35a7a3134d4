#include <stdio.h>
#include <stdlib.h>

typedef struct { long time, id; } Event;

static Event *heap;
static long count;

static int is_earlier(long i, long j) { return heap[i].time < heap[j].time; }

static void exchange(long i, long j) {
    Event a = heap[i];
    heap[i] = heap[j];
    heap[j] = a;
}

static void enqueue(Event event) {
    heap[count] = event;
    for (long child = count++; child > 0 && is_earlier(child, (child - 1) / 2); child = (child - 1) / 2)
        exchange(child, (child - 1) / 2);
}

static Event dequeue(void) {
    exchange(0, --count);
    for (long parent = 0; parent * 2 + 1 < count;) {
        long left = parent * 2 + 1;
        long child = left + 1 < count && is_earlier(left + 1, left) ? left + 1 : left;
        if (!is_earlier(child, parent)) break;
        exchange(parent, child);
        parent = child;
    }
    return heap[count];
}

int main(void) {
    heap = malloc(10000 * sizeof *heap);
    for (long id = 1; id <= 10000; id++) enqueue((Event){id * 7919 % 10007, id});
    long checksum = 0;
    for (long step = 0; step < 4000000; step++) {
        Event event = dequeue();
        checksum = (checksum * 31 + event.id) % 1000000007;
        event.time += checksum % 10000;
        enqueue(event);
    }
    printf("%ld\n", checksum);
}
