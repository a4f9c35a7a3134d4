// Counts random surnames by their Soundex codes.
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t rng_state = 33;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define NAMES 100000
#define ROUNDS 36
#define SLOTS 16384
static const char LETTERS[] = "aaeeiioubcdfghjklmnprrsstvwyz";

typedef struct { char code[5]; long count; } Entry;

static char sound(char c) {
    switch (c) {
    case 'b': case 'f': case 'p': case 'v': return '1';
    case 'c': case 'g': case 'j': case 'k': case 'q': case 's': case 'x': case 'z': return '2';
    case 'd': case 't': return '3';
    case 'l': return '4';
    case 'm': case 'n': return '5';
    case 'r': return '6';
    default: return 0;
    }
}

static void soundex(const char *name, char code[5]) {
    int n = 0;
    code[n++] = toupper(name[0]);
    char previous = sound(name[0]);
    for (const char *p = name + 1; *p && n < 4; p++) {
        char current = sound(*p);
        if (current && current != previous) code[n++] = current;
        if (*p != 'h' && *p != 'w') previous = current;
    }
    while (n < 4) code[n++] = '0';
    code[4] = 0;
}

static void tally(Entry *table, const char *code) {
    uint32_t hash = 2166136261u;
    for (const char *p = code; *p; p++) hash = (hash ^ *p) * 16777619;
    uint32_t i = hash % SLOTS;
    while (table[i].count && strcmp(table[i].code, code) != 0) i = (i + 1) % SLOTS;
    if (table[i].count++ == 0) strcpy(table[i].code, code);
}

int main(void) {
    static char names[NAMES][12];
    static Entry table[SLOTS];
    for (int i = 0; i < NAMES; i++)
        for (long j = 0, n = draw(8) + 4; j < n; j++) names[i][j] = LETTERS[draw(sizeof LETTERS - 1)];
    for (int round = 0; round < ROUNDS; round++)
        for (int i = 0; i < NAMES; i++) {
            char code[5];
            soundex(names[i], code);
            tally(table, code);
        }
    long codes = 0, most = 0, checksum = 0;
    for (int i = 0; i < SLOTS; i++) {
        if (!table[i].count) continue;
        codes++;
        if (table[i].count > most) most = table[i].count;
        checksum += table[i].count * table[i].code[1];
    }
    printf("codes %ld\nmost %ld\nchecksum %ld\n", codes, most, checksum);
}
