// Learns which words follow which in a random text, and then babbles in the same style.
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

enum { LEARNED = 250000, SPOKEN = 300000 };
static const char *SYLLABLES[] = {"ka", "lo", "mi", "ren", "tu", "sha", "vo", "ne", "dri", "pa", "zu", "el"};
typedef struct { char *key, **at; long n, cap; } Slot;
static Slot *slots;
static size_t cap, used;

static Slot *find(const char *key) {
  uint64_t h = 14695981039346656037u;
  for (const char *p = key; *p; p++) h = (h ^ (unsigned char)*p) * 1099511628211u;
  size_t i = h & (cap - 1);
  while (slots[i].key && strcmp(slots[i].key, key)) i = (i + 1) & (cap - 1);
  return &slots[i];
}

static void add(char *key, char *follower) {
  if (used * 2 >= cap) {
    Slot *old = slots;
    size_t n = cap;
    slots = calloc(cap = cap ? cap * 2 : 16, sizeof *slots);
    for (size_t i = 0; i < n; i++) if (old[i].key) *find(old[i].key) = old[i];
    free(old);
  }
  Slot *s = find(key);
  if (!s->key) s->key = key, used++;
  if (s->n == s->cap) s->at = realloc(s->at, (s->cap = s->cap ? s->cap * 2 : 4) * sizeof(char *));
  s->at[s->n++] = follower;
}

static char *random_word(void) {
  char word[16] = "";
  for (long k = below(3) + 1; k > 0; k--) strcat(word, SYLLABLES[below(12)]);
  return strcpy(malloc(strlen(word) + 1), word);
}

int main(void) {
  seed = 29;
  char **text = malloc(LEARNED * sizeof *text);
  for (long i = 0; i < LEARNED; i++) text[i] = random_word();
  for (long i = 1; i < LEARNED; i++) add(text[i - 1], text[i]);
  size_t n = 0, room = 64, as = 0;
  char *speech = malloc(room), *word = text[0];
  for (long i = 0; i < SPOKEN; i++) {
    size_t length = strlen(word);
    if (n + length + 2 > room) speech = realloc(speech, room *= 2);
    memcpy(speech + n, word, length);
    n += length;
    speech[n++] = ' ';
    Slot *s = find(word);
    word = s->key ? s->at[below(s->n)] : text[below(1)];
  }
  speech[n] = 0;
  for (size_t i = 0; i < n; i++) as += speech[i] == 'a';
  printf("%zu words known, %zu chars spoken, %zu of them a\n%s\n", used, n, as, speech + n - 40);
}
