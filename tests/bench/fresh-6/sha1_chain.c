// Hashes a message with SHA-1 again and again, writing each digest into the message.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng_state = 8;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define SIZE 50000
#define ROUNDS 550

static uint32_t rotate_left(uint32_t x, int n) { return x << n | x >> (32 - n); }

static void compress(uint32_t state[5], const uint8_t *block) {
    uint32_t w[80];
    for (int i = 0; i < 16; i++) {
        w[i] = 0;
        for (int j = 0; j < 4; j++) w[i] = w[i] << 8 | block[4 * i + j];
    }
    for (int i = 16; i < 80; i++) w[i] = rotate_left(w[i - 3] ^ w[i - 8] ^ w[i - 14] ^ w[i - 16], 1);
    uint32_t a = state[0], b = state[1], c = state[2], d = state[3], e = state[4];
    for (int i = 0; i < 80; i++) {
        uint32_t f;
        if (i < 20) f = ((b & c) | (~b & d)) + 0x5A827999;
        else if (i < 40) f = (b ^ c ^ d) + 0x6ED9EBA1;
        else if (i < 60) f = ((b & c) | (b & d) | (c & d)) + 0x8F1BBCDC;
        else f = (b ^ c ^ d) + 0xCA62C1D6;
        f += rotate_left(a, 5) + e + w[i];
        e = d; d = c; c = rotate_left(b, 30); b = a; a = f;
    }
    state[0] += a; state[1] += b; state[2] += c; state[3] += d; state[4] += e;
}

static void sha1(const uint8_t *message, size_t size, uint32_t state[5]) {
    static const uint32_t START[5] = {0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0};
    uint8_t *padded = malloc(size + 72);
    memcpy(padded, message, size);
    size_t n = size;
    padded[n++] = 0x80;
    while (n % 64 != 56) padded[n++] = 0;
    for (int i = 0; i < 8; i++) padded[n++] = size * 8 >> (56 - i * 8);
    memcpy(state, START, sizeof START);
    for (size_t i = 0; i < n; i += 64) compress(state, padded + i);
    free(padded);
}

int main(void) {
    static uint8_t message[SIZE];
    uint32_t digest[5];
    for (int i = 0; i < SIZE; i++) message[i] = draw(256);
    for (int round = 0; round < ROUNDS; round++) {
        sha1(message, SIZE, digest);
        for (int i = 0; i < 5; i++) message[i] = digest[i];
    }
    sha1(message, SIZE, digest);
    for (int i = 0; i < 5; i++) printf("%08x", digest[i]);
    printf("\n");
}
