// Writes random JSON documents, parses them into trees, and totals what they hold.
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

typedef struct { char *at; long len, cap; } Text;

static void append_n(Text *t, const char *s, long n) {
  if (t->len + n + 1 > t->cap) {
    t->cap = 2 * (t->len + n + 1);
    t->at = realloc(t->at, t->cap);
  }
  memcpy(t->at + t->len, s, n);
  t->len += n;
  t->at[t->len] = 0;
}

static void append(Text *t, const char *s) { append_n(t, s, strlen(s)); }

#define DOCUMENTS 3000

typedef struct Json Json;
typedef struct Member Member;
struct Json {
  enum { NUL, FLAG, NUM, TEXT, LIST, OBJECT } kind;
  union { long num; char *text; VEC(Json) items; VEC(Member) members; };
};
struct Member { char *key; Json value; };

static const char *NAMES[] = {"id", "name", "tags", "price", "owner", "children", "created_at", "ok"};

static void generate(Text *out, int levels) {
  static const char *atoms[] = {"null", "true", "false"};
  char buf[32];
  long kind = levels == 0 ? below(4) : levels > 3 ? below(2) + 4 : below(6);
  if (kind == 0) {
    append(out, atoms[below(3)]);
  } else if (kind <= 2) {
    sprintf(buf, "%ld", below(200000) - 100000);
    append(out, buf);
  } else if (kind == 3) {
    append(out, "\""), append(out, NAMES[below(8)]), append(out, "\"");
  } else {
    long n = below(7);
    append(out, kind == 4 ? "[" : "{");
    for (long i = 0; i < n; i++) {
      if (i) append(out, ", ");
      if (kind == 5) append(out, "\""), append(out, NAMES[below(8)]), append(out, "\": ");
      generate(out, levels - 1);
    }
    append(out, kind == 4 ? "]" : "}");
  }
}

static char *skip_space(char *p) {
  while (*p == ' ' || *p == '\n' || *p == '\t') p++;
  return p;
}

static char *skip_comma(char *p) {
  p = skip_space(p);
  return *p == ',' ? skip_space(p + 1) : p;
}

static char *parse_string(char **p) {
  char *start = *p + 1, *end = start;
  while (*end != '"') end++;
  *p = end + 1;
  return strndup(start, end - start);
}

static Json parse_value(char **p) {
  *p = skip_space(*p);
  switch (**p) {
  case 'n': *p += 4; return (Json){.kind = NUL};
  case 't': *p += 4; return (Json){.kind = FLAG, .num = 1};
  case 'f': *p += 5; return (Json){.kind = FLAG, .num = 0};
  case '"': return (Json){.kind = TEXT, .text = parse_string(p)};
  case '[': {
    Json j = {.kind = LIST, .items = {0}};
    for (*p = skip_space(*p + 1); **p != ']'; *p = skip_comma(*p)) PUSH(j.items, parse_value(p));
    ++*p;
    return j;
  }
  case '{': {
    Json j = {.kind = OBJECT, .members = {0}};
    for (*p = skip_space(*p + 1); **p != '}'; *p = skip_comma(*p)) {
      Member m = {.key = parse_string(p)};
      *p = skip_space(*p) + 1;
      m.value = parse_value(p);
      PUSH(j.members, m);
    }
    ++*p;
    return j;
  }
  default: return (Json){.kind = NUM, .num = strtol(*p, p, 10)};
  }
}

static long weight(const Json *j) {
  long total = 0;
  switch (j->kind) {
  case NUL: return 1;
  case FLAG: return j->num ? 3 : 2;
  case NUM: return j->num;
  case TEXT: return strlen(j->text);
  case LIST:
    for (long i = 0; i < j->items.len; i++) total += weight(&j->items.at[i]);
    break;
  case OBJECT:
    for (long i = 0; i < j->members.len; i++) total += strlen(j->members.at[i].key) + weight(&j->members.at[i].value);
  }
  return total;
}

static long height(const Json *j) {
  if (j->kind != LIST && j->kind != OBJECT) return 0;
  long best = 0, n = j->kind == LIST ? j->items.len : j->members.len;
  for (long i = 0; i < n; i++) {
    long h = height(j->kind == LIST ? &j->items.at[i] : &j->members.at[i].value);
    if (h > best) best = h;
  }
  return best + 1;
}

static void release(Json *j) {
  if (j->kind == TEXT) {
    free(j->text);
  } else if (j->kind == LIST) {
    for (long i = 0; i < j->items.len; i++) release(&j->items.at[i]);
    free(j->items.at);
  } else if (j->kind == OBJECT) {
    for (long i = 0; i < j->members.len; i++) free(j->members.at[i].key), release(&j->members.at[i].value);
    free(j->members.at);
  }
}

int main(void) {
  state = 1;
  Text *documents = calloc(DOCUMENTS, sizeof *documents);
  long chars = 0, total = 0, heights = 0;
  for (int i = 0; i < DOCUMENTS; i++) generate(&documents[i], 6), chars += documents[i].len;
  printf("chars %ld\n", chars);
  for (int round = 0; round < 5; round++)
    for (int i = 0; i < DOCUMENTS; i++) {
      char *p = documents[i].at;
      Json tree = parse_value(&p);
      total = (total * 31 + weight(&tree)) % 1000000007;
      if (total < 0) total += 1000000007;
      heights += height(&tree);
      release(&tree);
    }
  printf("weight %ld\nheights %ld\n", total, heights);
}
