// Encodes random attachments in Base64, and decodes them again.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t rng = 53;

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

enum { LARGEST = 3000, ATTACHMENTS = 20000 };
static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static long encode(const uint8_t *data, long size, char *text) {
    long length = 0;
    for (long i = 0; i < size; i += 3) {
        long group = size - i < 3 ? size - i : 3, bits = 0;
        for (int k = 0; k < group; k++) bits = bits << 8 | data[i + k];
        bits <<= (3 - group) * 8;
        for (int place = 0; place < 4; place++) text[length++] = place <= group ? DIGITS[bits >> (18 - place * 6) & 63] : '=';
    }
    return length;
}

static long decode(const char *text, long length, const long *table, uint8_t *data) {
    long size = 0, bits = 0, held = 0;
    for (long i = 0; i < length && text[i] != '='; i++) {
        bits = (bits << 6 | table[(int)text[i]]) & 0xFFFF;
        held += 6;
        if (held >= 8) {
            held -= 8;
            data[size++] = bits >> held;
        }
    }
    return size;
}

int main(void) {
    long table[128] = {0}, written = 0, slashes = 0, intact = 0;
    for (int i = 0; i < 64; i++) table[(int)DIGITS[i]] = i;
    for (int a = 0; a < ATTACHMENTS; a++) {
        uint8_t data[LARGEST], decoded[LARGEST];
        char text[LARGEST / 3 * 4 + 4];
        long size = below(LARGEST) + 1;
        for (long i = 0; i < size; i++) data[i] = next();
        long length = encode(data, size, text);
        written += length;
        for (long i = 0; i < length; i++) slashes += text[i] == '/';
        intact += decode(text, length, table, decoded) == size && !memcmp(data, decoded, size);
    }
    printf("chars %ld\nslashes %ld\nintact %ld\n", written, slashes, intact);
}
