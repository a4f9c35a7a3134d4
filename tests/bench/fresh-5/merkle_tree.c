// Hashes random blocks with SHA-1, and joins the digests pairwise into the root of a Merkle tree.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t state;

static long below(long limit) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (long)(state >> 33) % limit;
}

#define BLOCKS 40000

typedef struct { uint8_t bytes[20]; } Digest;

static uint32_t rotl(uint32_t x, int n) { return x << n | x >> (32 - n); }

static void compress(uint32_t *h, const uint8_t *p) {
  uint32_t w[80], a = h[0], b = h[1], c = h[2], d = h[3], e = h[4];
  for (int i = 0; i < 16; i++, p += 4) w[i] = (uint32_t)p[0] << 24 | p[1] << 16 | p[2] << 8 | p[3];
  for (int i = 16; i < 80; i++) w[i] = rotl(w[i - 3] ^ w[i - 8] ^ w[i - 14] ^ w[i - 16], 1);
  for (int i = 0; i < 80; i++) {
    uint32_t f;
    if (i < 20) f = ((b & c) | (~b & d)) + 0x5A827999;
    else if (i < 40) f = (b ^ c ^ d) + 0x6ED9EBA1;
    else if (i < 60) f = ((b & c) | (b & d) | (c & d)) + 0x8F1BBCDC;
    else f = (b ^ c ^ d) + 0xCA62C1D6;
    f += rotl(a, 5) + e + w[i];
    e = d, d = c, c = rotl(b, 30), b = a, a = f;
  }
  h[0] += a, h[1] += b, h[2] += c, h[3] += d, h[4] += e;
}

static Digest sha1(const void *message, long n) {
  long size = (n + 8) / 64 * 64 + 64;
  uint8_t *padded = calloc(size, 1);
  memcpy(padded, message, n);
  padded[n] = 0x80;
  for (int i = 0; i < 8; i++) padded[size - 8 + i] = n * 8 >> (56 - 8 * i);
  uint32_t h[5] = {0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0};
  for (long i = 0; i < size; i += 64) compress(h, padded + i);
  free(padded);
  Digest out;
  for (int i = 0; i < 20; i++) out.bytes[i] = h[i / 4] >> (24 - i % 4 * 8);
  return out;
}

static void show(const char *label, Digest d) {
  printf("%s ", label);
  for (int i = 0; i < 20; i++) printf("%02x", d.bytes[i]);
  printf("\n");
}

int main(void) {
  state = 10;
  show("abc", sha1("abc", 3));
  Digest *level = malloc(BLOCKS * sizeof *level);
  for (long i = 0; i < BLOCKS; i++) {
    uint8_t block[1000];
    long size = below(800) + 200;
    for (long k = 0; k < size; k++) block[k] = below(256);
    level[i] = sha1(block, size);
  }
  show("last leaf", level[BLOCKS - 1]);
  for (long n = BLOCKS; n > 1; n = (n + 1) / 2)
    for (long i = 0; i < n; i += 2) level[i / 2] = sha1(&level[i], (i + 1 < n ? 2 : 1) * sizeof *level);
  show("root", level[0]);
}
