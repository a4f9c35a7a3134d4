// Builds a trie of words, and completes prefixes by following the most used branch.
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

#define WORDS 80000
#define QUERIES 500000

typedef struct { char letter; long node; } Branch;
typedef struct { VEC(Branch) branches; long passes, ends; } Node;
typedef VEC(Node) Trie;

static void random_word(char *word, long size) {
  for (long i = 0; i < size; i++) word[i] = "eeettaaoinshrdlu"[below(16)];
  word[size] = 0;
}

static long child(const Node *node, char letter) {
  for (long i = 0; i < node->branches.len; i++)
    if (node->branches.at[i].letter == letter) return node->branches.at[i].node;
  return -1;
}

static void add_word(Trie *trie, const char *word) {
  long here = 0;
  for (; *word; word++) {
    long there = child(&trie->at[here], *word);
    if (there < 0) {
      there = trie->len;
      PUSH(*trie, (Node){0});
      PUSH(trie->at[here].branches, ((Branch){*word, there}));
    }
    trie->at[there].passes++;
    here = there;
  }
  trie->at[here].ends++;
}

// Extends the word in place, and gives its length, or 0 if nothing starts so.
static long complete(const Trie *trie, char *word) {
  long here = 0, n = 0;
  for (; word[n]; n++)
    if ((here = child(&trie->at[here], word[n])) < 0) return 0;
  while (!trie->at[here].ends) {
    const Node *node = &trie->at[here];
    Branch best = node->branches.at[0];
    for (long i = 1; i < node->branches.len; i++)
      if (trie->at[node->branches.at[i].node].passes > trie->at[best.node].passes) best = node->branches.at[i];
    word[n++] = best.letter;
    here = best.node;
  }
  word[n] = 0;
  return n;
}

int main(void) {
  state = 9;
  Trie trie = {0};
  PUSH(trie, (Node){0});
  char word[16];
  for (long i = 0; i < WORDS; i++) random_word(word, below(6) + 5), add_word(&trie, word);
  printf("nodes %ld\n", trie.len);
  long found = 0, digest = 0;
  for (long i = 0; i < QUERIES; i++) {
    random_word(word, below(4) + 2);
    long n = complete(&trie, word);
    if (n) found++, digest = (digest * 31 + n + word[n - 1]) % 1000000007;
  }
  printf("completed %ld\ndigest %ld\n", found, digest);
}
