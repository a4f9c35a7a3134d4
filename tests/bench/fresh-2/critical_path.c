// Schedules the tasks of random projects in topological order, and finds when each project ends.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 22;

static uint64_t next(void) {
    uint64_t z = rng += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static long below(uint32_t limit) {
    uint64_t x = next();
    return ((x >> 32) * limit + ((x & 0xFFFFFFFF) * limit >> 32)) >> 32;
}

enum { TASKS = 20000, PROJECTS = 55 };

typedef struct { long duration, count, *followers; } Task;

static Task random_task(long index) {
    Task task = {below(50) + 1, 0, NULL};
    long links = below(6) + 1;
    task.followers = malloc(links * sizeof(long));
    while (links--) {
        long follower = below(200) + index + 1;
        if (follower < TASKS) task.followers[task.count++] = follower;
    }
    return task;
}

static long finish_time(const Task *tasks) {
    long *waiting = calloc(TASKS, sizeof(long)), *starts = calloc(TASKS, sizeof(long));
    long *ready = malloc(TASKS * sizeof(long)), top = 0, latest = 0;
    for (int i = 0; i < TASKS; i++)
        for (int k = 0; k < tasks[i].count; k++) waiting[tasks[i].followers[k]]++;
    for (int i = 0; i < TASKS; i++)
        if (!waiting[i]) ready[top++] = i;
    while (top) {
        long index = ready[--top], end = starts[index] + tasks[index].duration;
        for (int k = 0; k < tasks[index].count; k++) {
            long follower = tasks[index].followers[k];
            if (end > starts[follower]) starts[follower] = end;
            if (!--waiting[follower]) ready[top++] = follower;
        }
    }
    for (int i = 0; i < TASKS; i++)
        if (starts[i] + tasks[i].duration > latest) latest = starts[i] + tasks[i].duration;
    free(waiting);
    free(starts);
    free(ready);
    return latest;
}

int main(void) {
    static Task tasks[TASKS];
    long total = 0, longest = 0;
    for (int p = 0; p < PROJECTS; p++) {
        for (int i = 0; i < TASKS; i++) tasks[i] = random_task(i);
        long end = finish_time(tasks);
        total += end;
        if (end > longest) longest = end;
        for (int i = 0; i < TASKS; i++) free(tasks[i].followers);
    }
    printf("total %ld\nlongest %ld\n", total, longest);
}
