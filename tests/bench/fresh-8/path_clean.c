// Normalises file paths by resolving their dots and doubled slashes.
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

enum { PATHS = 20000, ROUNDS = 25 };

// Takes `path` apart in place.
static void clean(char *path, char *out) {
    char *kept[64];
    int count = 0;
    for (char *name = strtok(path, "/"); name; name = strtok(NULL, "/")) {
        if (strcmp(name, ".") == 0) continue;
        if (strcmp(name, "..") != 0) kept[count++] = name;
        else if (count > 0) count--;
    }
    out = stpcpy(out, "/");
    for (int i = 0; i < count; i++) {
        if (i > 0) *out++ = '/';
        out = stpcpy(out, kept[i]);
    }
}

int main(void) {
    const char *names[] = {"usr", "local", "src", "include", "home", "projects", "a", "main.c", ".", "..", "..", ""};
    static char *paths[PATHS];
    for (int i = 0; i < PATHS; i++) {
        char path[256] = "";
        for (long parts = draw(12) + 3; parts > 0; parts--) strcat(strcat(path, "/"), names[draw(12)]);
        paths[i] = strdup(path);
    }
    long total = 0;
    uint32_t check = 0;
    for (int round = 1; round <= ROUNDS; round++) {
        char base[32];
        sprintf(base, "/srv/site%d", round);
        for (int i = 0; i < PATHS; i++) {
            char full[256], cleaned[256];
            clean(strcat(strcpy(full, base), paths[i]), cleaned);
            total += strlen(cleaned);
            for (char *p = cleaned; *p; p++) check = check * 33 + *p;
        }
    }
    printf("length %ld\ncheck %u\n", total, check);
}
