// Turns the names in a text from snake_case to camelCase and back, a char at a time.
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng_state = 21;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define SIZE 300000
#define ROUNDS 80
static const char ALPHABET[] = "abcdefghijklmnopqrstuvwxyz____  (1";

static char *to_camel(const char *text) {
    char *out = malloc(strlen(text) + 1), *p = out;
    bool raise = false;
    for (; *text; text++) {
        if (*text == '_') raise = true;
        else { *p++ = raise ? toupper(*text) : *text; raise = false; }
    }
    *p = 0;
    return out;
}

static char *to_snake(const char *text) {
    char *out = malloc(2 * strlen(text) + 1), *p = out;
    for (; *text; text++) {
        if (isupper(*text)) { *p++ = '_'; *p++ = tolower(*text); }
        else *p++ = *text;
    }
    *p = 0;
    return out;
}

static uint32_t digest(uint32_t checksum, const char *text) {
    for (; *text; text++) checksum = checksum * 33 ^ (uint8_t)*text;
    return checksum;
}

int main(void) {
    static char text[SIZE + 1];
    for (int i = 0; i < SIZE; i++) text[i] = ALPHABET[draw(sizeof ALPHABET - 1)];
    long size = 0;
    uint32_t checksum = 0;
    for (int round = 1; round <= ROUNDS; round++) {
        char *camel = to_camel(text + round), *snake = to_snake(camel);
        size += strlen(camel) + strlen(snake);
        checksum = digest(digest(checksum, camel), snake);
        free(camel);
        free(snake);
    }
    printf("size %ld\nchecksum %u\n", size, checksum);
}
