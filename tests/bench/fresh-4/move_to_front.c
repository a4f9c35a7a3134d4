// Compresses bursty bytes by move-to-front and run-length coding, and expands them again.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed;

// SplitMix64, scaled to a limit under 2^32, as Stack's next_below is.
static long below(uint64_t n) {
  uint64_t z = seed += 0x9e3779b97f4a7c15u;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
  z = (z ^ z >> 27) * 0x94d049bb133111ebu;
  z ^= z >> 31;
  return ((z >> 32) * n + ((z & 0xffffffff) * n >> 32)) >> 32;
}

enum { BURSTS = 1500000 };
typedef struct { uint8_t value, count; } Run;
typedef struct { uint8_t *at; size_t n, cap; } Bytes;
typedef struct { Run *at; size_t n, cap; } Runs;
#define PUSH(v, x) \
  do { \
    if (v.n == v.cap) v.at = realloc(v.at, (v.cap = v.cap ? v.cap * 2 : 16) * sizeof *v.at); \
    v.at[v.n++] = x; \
  } while (0)

static void promote(uint8_t *recent, size_t i) {
  uint8_t byte = recent[i];
  memmove(recent + 1, recent, i);
  recent[0] = byte;
}

static Bytes encode(Bytes data) {
  uint8_t recent[256], *out = malloc(data.n);
  for (int i = 0; i < 256; i++) recent[i] = i;
  for (size_t k = 0; k < data.n; k++) {
    size_t i = 0;
    while (recent[i] != data.at[k]) i++;
    promote(recent, i);
    out[k] = i;
  }
  return (Bytes){out, data.n, data.n};
}

static Bytes decode(Bytes data) {
  uint8_t recent[256], *out = malloc(data.n);
  for (int i = 0; i < 256; i++) recent[i] = i;
  for (size_t k = 0; k < data.n; k++) { promote(recent, data.at[k]); out[k] = recent[0]; }
  return (Bytes){out, data.n, data.n};
}

static Runs pack(Bytes data) {
  Runs runs = {0};
  Run run = {data.at[0], 0};
  for (size_t k = 0; k < data.n; k++) {
    if (run.value == data.at[k] && run.count < 255) run.count++;
    else { PUSH(runs, run); run = (Run){data.at[k], 1}; }
  }
  PUSH(runs, run);
  return runs;
}

static Bytes unpack(Runs runs) {
  Bytes out = {0};
  for (size_t k = 0; k < runs.n; k++)
    for (int i = 0; i < runs.at[k].count; i++) PUSH(out, runs.at[k].value);
  return out;
}

int main(void) {
  seed = 43;
  Bytes data = {0};
  for (long b = 0; b < BURSTS; b++) {
    uint8_t byte = below(below(64) + 1) + 32;
    for (long k = below(6) + 1; k > 0; k--) PUSH(data, byte);
  }
  Runs runs = pack(encode(data));
  long places = 0;
  for (size_t k = 0; k < runs.n; k++) places += runs.at[k].value;
  printf("%zu bytes, %zu runs, places %ld\n", data.n, runs.n, places);
  Bytes back = decode(unpack(runs));
  printf("restored: %s\n", back.n == data.n && !memcmp(back.at, data.at, data.n) ? "true" : "false");
}
