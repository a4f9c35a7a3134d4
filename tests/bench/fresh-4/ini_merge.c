// Parses a long INI text in which later settings override earlier ones, and totals what is left.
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

enum { LINES = 500000 };
static const char *NAMES[] = {"width", "height", "depth", "timeout", "retries", "port", "colour", "level"};
typedef struct { const char *p; size_t n; } Str;
typedef struct { char *key; long value; } Slot;
static Slot *slots;
static size_t cap, used;

static Slot *find(const char *key) {
  uint64_t h = 14695981039346656037u;
  for (const char *p = key; *p; p++) h = (h ^ (unsigned char)*p) * 1099511628211u;
  size_t i = h & (cap - 1);
  while (slots[i].key && strcmp(slots[i].key, key)) i = (i + 1) & (cap - 1);
  return &slots[i];
}

static void insert(const char *key, long value) {
  if (used * 2 >= cap) {
    Slot *old = slots;
    size_t n = cap;
    slots = calloc(cap = cap ? cap * 2 : 16, sizeof *slots);
    for (size_t i = 0; i < n; i++) if (old[i].key) *find(old[i].key) = old[i];
    free(old);
  }
  Slot *s = find(key);
  if (!s->key) { s->key = strcpy(malloc(strlen(key) + 1), key); used++; }
  s->value = value;
}

static Str trim(Str s) {
  while (s.n && s.p[0] == ' ') s.p++, s.n--;
  while (s.n && s.p[s.n - 1] == ' ') s.n--;
  return s;
}

int main(void) {
  seed = 3;
  size_t n = 0, room = 256, count = 0, line_room = 16;
  char *text = malloc(room);
  for (long i = 0; i < LINES; i++) {
    if (n + 64 > room) text = realloc(text, room *= 2);
    long kind = below(12);
    if (kind == 0) n += sprintf(text + n, "[host%ld]\n", below(3000));
    else if (kind == 1) n += sprintf(text + n, "; nothing to see here\n");
    else { long name = below(8); n += sprintf(text + n, "  %s = %ld\n", NAMES[name], below(100000)); }
  }
  Str *lines = malloc(line_room * sizeof *lines), section = {"main", 4};
  for (char *p = text, *end; (end = memchr(p, '\n', text + n - p)); p = end + 1) {
    if (count == line_room) lines = realloc(lines, (line_room *= 2) * sizeof *lines);
    lines[count++] = (Str){p, end - p};
  }
  for (size_t i = 0; i < count; i++) {
    Str line = trim(lines[i]);
    if (!line.n || line.p[0] == ';') continue;
    if (line.p[0] == '[') { section = (Str){line.p + 1, line.n - 2}; continue; }
    const char *equals = memchr(line.p, '=', line.n);
    Str name = trim((Str){line.p, equals - line.p});
    char key[64];
    snprintf(key, sizeof key, "%.*s.%.*s", (int)section.n, section.p, (int)name.n, name.p);
    insert(key, strtol(equals + 1, NULL, 10));
  }
  long total = 0;
  for (size_t i = 0; i < cap; i++) total += slots[i].value;
  printf("%zu settings, total %ld\n", used, total);
}
