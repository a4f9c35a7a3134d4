// Parses the lines of a web server's log, and totals the traffic by host, section and status.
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

#define LINES 500000

typedef struct { char *host, *method, *section; long status, size; } Request;
typedef struct { Table names; VEC(long) totals; } Tally;

static const char *METHODS[] = {"GET", "GET", "GET", "POST", "PUT"};
static const char *SECTIONS[] = {"blog", "shop", "api", "static", "help", "account"};
static const int STATUSES[] = {200, 200, 200, 200, 301, 404, 500};

static void log_line(Text *out) {
  char buf[128];
  long a = below(40), b = below(250);
  const char *method = METHODS[below(5)], *section = SECTIONS[below(6)];
  long page = below(1000), status = STATUSES[below(7)], size = below(50000);
  if (below(50) == 0) sprintf(buf, "10.0.%ld.%ld timeout\n", a, b);
  else sprintf(buf, "10.0.%ld.%ld %s /%s/%ld.html %ld %ld\n", a, b, method, section, page, status, size);
  append(out, buf);
}

static bool parse_request(char *line, Request *r) {
  char *fields[5], *end;
  int n = 0;
  for (char *w = strtok(line, " "); w; w = strtok(NULL, " ")) {
    if (n == 5) return false;
    fields[n++] = w;
  }
  if (n != 5) return false;
  r->host = fields[0], r->method = fields[1], r->section = fields[2] + 1;
  if (!(end = strchr(r->section, '/'))) return false;
  *end = 0;
  r->status = strtol(fields[3], &end, 10);
  if (*end) return false;
  r->size = strtol(fields[4], &end, 10);
  return !*end;
}

static void add(Tally *t, const char *name, long amount) {
  long i = intern(&t->names, name);
  if (i == t->totals.len) PUSH(t->totals, 0);
  t->totals.at[i] += amount;
}

int main(void) {
  state = 2;
  Text text = {0};
  for (long i = 0; i < LINES; i++) log_line(&text);
  Tally traffic = {0}, failures = {0};
  long posts = 0, bad = 0, top = 0;
  for (char *line = text.at, *end; (end = strchr(line, '\n')); line = end + 1) {
    *end = 0;
    Request r;
    if (!parse_request(line, &r)) {
      bad++;
      continue;
    }
    add(&traffic, r.host, r.size);
    if (r.status >= 400) add(&failures, r.section, 1);
    if (!strcmp(r.method, "POST")) posts++;
  }
  printf("hosts %ld posts %ld bad %ld\n", traffic.totals.len, posts, bad);
  for (long i = 0; i < traffic.totals.len; i++)
    if (traffic.totals.at[i] > traffic.totals.at[top]) top = i;
  printf("busiest %s %ld\n", traffic.names.keys.at[top], traffic.totals.at[top]);
  for (long i = 0; i < failures.totals.len; i++) printf("%s %ld\n", failures.names.keys.at[i], failures.totals.at[i]);
}
