// Percent-encodes a text byte by byte, decodes it again, and checksums the encoded form.
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng_state = 1;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define N 200000
static const char ALPHABET[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJ0123456789-_.~    /?&=%+";
static const char HEX[] = "0123456789ABCDEF";

static bool is_plain(unsigned char c) { return isalpha(c) || isdigit(c) || strchr("-_.~", c); }

static char *encode(const char *text) {
    char *out = malloc(3 * strlen(text) + 1), *p = out;
    for (; *text; text++) {
        unsigned char byte = *text;
        if (is_plain(byte)) *p++ = byte;
        else if (byte == ' ') *p++ = '+';
        else { *p++ = '%'; *p++ = HEX[byte >> 4]; *p++ = HEX[byte & 15]; }
    }
    *p = 0;
    return out;
}

static int hex_digit(char c) {
    if (c >= '0' && c <= '9') return c - '0';
    if (c >= 'A' && c <= 'F') return c - 'A' + 10;
    if (c >= 'a' && c <= 'f') return c - 'a' + 10;
    return -1;
}

static char *decode(const char *text) {
    char *out = malloc(strlen(text) + 1), *p = out;
    while (*text) {
        if (*text == '+') { *p++ = ' '; text++; }
        else if (*text == '%') {
            int high = hex_digit(text[1]), low = high < 0 ? -1 : hex_digit(text[2]);
            if (low < 0) { free(out); return NULL; }
            *p++ = high * 16 + low;
            text += 3;
        } else *p++ = *text++;
    }
    *p = 0;
    return out;
}

int main(void) {
    static char text[N + 1];
    for (int i = 0; i < N; i++) text[i] = ALPHABET[draw(sizeof ALPHABET - 1)];
    long size = 0, checksum = 0, intact = 0;
    for (int round = 0; round <= 99; round++) {
        char *encoded = encode(text + round), *decoded = decode(encoded);
        size += strlen(encoded);
        for (char *p = encoded; *p; p++) checksum = (checksum * 31 + *p) & 0xFFFFFFF;
        intact += decoded && strcmp(decoded, text + round) == 0;
        free(encoded);
        free(decoded);
    }
    printf("size %ld\nchecksum %ld\nintact %ld\n", size, checksum, intact);
}
