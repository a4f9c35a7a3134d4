// Searches a dictionary breadth first for the words reachable by changing one letter at a time.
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

#define VEC(T) struct { T *at; long len, cap; }
#define PUSH(v, x) do { \
    if ((v).len == (v).cap) { \
      (v).cap = (v).cap ? 2 * (v).cap : 4; \
      (v).at = realloc((v).at, (v).cap * sizeof *(v).at); \
    } \
    (v).at[(v).len] = (x); \
    (v).len++; \
  } while (0)

static uint64_t hash(const char *s, long n) {
  uint64_t h = 14695981039346656037u;
  for (long i = 0; i < n; i++) h = (h ^ (unsigned char)s[i]) * 1099511628211u;
  return h;
}

// A hash table from strings to indices, which are given out in order of insertion.
typedef struct { VEC(char *) keys; long *slots, size; } Table;

static long *slot(const Table *t, const char *key) {
  long i = hash(key, strlen(key)) & (t->size - 1);
  while (t->slots[i] && strcmp(t->keys.at[t->slots[i] - 1], key)) i = (i + 1) & (t->size - 1);
  return &t->slots[i];
}

static long find(const Table *t, const char *key) { return t->size ? *slot(t, key) - 1 : -1; }

static long intern(Table *t, const char *key) {
  if (2 * t->keys.len >= t->size) {
    free(t->slots);
    t->size = t->size ? 2 * t->size : 16;
    t->slots = calloc(t->size, sizeof *t->slots);
    for (long i = 0; i < t->keys.len; i++) *slot(t, t->keys.at[i]) = i + 1;
  }
  long *s = slot(t, key);
  if (!*s) {
    PUSH(t->keys, strdup(key));
    *s = t->keys.len;
  }
  return *s - 1;
}

#define SEARCHES 7

static const char LETTERS[] = "abcdefghij";

int main(void) {
  state = 4;
  static char list[14000][6];
  Table dictionary = {0};
  for (int i = 0; i < 14000; i++) {
    for (int k = 0; k < 5; k++) list[i][k] = LETTERS[below(10)];
    intern(&dictionary, list[i]);
  }
  printf("words %ld\n", dictionary.keys.len);
  long reached = 0, total = 0, longest = 0;
  for (int s = 0; s < SEARCHES; s++) {
    Table seen = {0};
    VEC(long) steps = {0};
    VEC(char *) queue = {0};
    intern(&seen, list[s]);
    PUSH(steps, 0);
    PUSH(queue, list[s]);
    for (long head = 0; head < queue.len; head++) {
      char *word = queue.at[head], candidate[6];
      long next = steps.at[find(&seen, word)] + 1;
      for (int i = 0; word[i]; i++) {
        strcpy(candidate, word);
        for (const char *letter = LETTERS; *letter; letter++) {
          candidate[i] = *letter;
          if (find(&dictionary, candidate) >= 0 && find(&seen, candidate) < 0) {
            long k = intern(&seen, candidate);
            PUSH(steps, next);
            PUSH(queue, seen.keys.at[k]);
          }
        }
      }
    }
    reached += steps.len;
    for (long i = 0; i < steps.len; i++) {
      total += steps.at[i];
      if (steps.at[i] > longest) longest = steps.at[i];
      free(seen.keys.at[i]);
    }
    free(seen.keys.at), free(seen.slots), free(steps.at), free(queue.at);
  }
  printf("reached %ld\nsteps %ld\nlongest %ld\n", reached, total, longest);
}
