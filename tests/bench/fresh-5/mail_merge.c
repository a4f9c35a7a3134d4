// Fills the placeholders of a letter from many records, with filters for capitals and HTML escapes.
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

#define LETTERS 250000
#define SLOTS 16

typedef struct { char *key[SLOTS], *value[SLOTS]; } Record;

static const char *NAMES[] = {"Ada", "Brian", "Chen & Sons", "Dolores", "Emeka <admin>", "Fatima"};
static const char *CITIES[] = {"Oslo", "Lima", "Port Louis", "Kyoto", "Accra"};
static const char TEMPLATE[] =
    "<p>Dear $(name|html),</p><p>Your order $(order) of $(count) items has left for $(city|upper). "
    "It comes to $(total) in all.</p><p>$(note)Thank you, $(name|upper|html), and greetings to $(city)!</p>";

static int slot(const Record *r, const char *key) {
  int i = hash(key, strlen(key)) % SLOTS;
  while (r->key[i] && strcmp(r->key[i], key)) i = (i + 1) % SLOTS;
  return i;
}

static void insert(Record *r, char *key, const char *value) {
  int i = slot(r, key);
  r->key[i] = key;
  r->value[i] = strdup(value);
}

static Text escape(Text in) {
  Text out = {0};
  for (long i = 0; i < in.len; i++)
    switch (in.at[i]) {
    case '<': append(&out, "&lt;"); break;
    case '>': append(&out, "&gt;"); break;
    case '&': append(&out, "&amp;"); break;
    default: append_n(&out, in.at + i, 1);
    }
  free(in.at);
  return out;
}

static void expand(Text *out, char *tag, const Record *r) {
  const char *found = r->value[slot(r, strsep(&tag, "|"))];
  Text value = {0};
  append(&value, found ? found : "");
  for (char *filter; (filter = strsep(&tag, "|"));) {
    if (!strcmp(filter, "upper")) {
      for (long i = 0; i < value.len; i++)
        if (value.at[i] >= 'a' && value.at[i] <= 'z') value.at[i] -= 'a' - 'A';
    } else if (!strcmp(filter, "html")) {
      value = escape(value);
    }
  }
  if (value.len) append_n(out, value.at, value.len);
  free(value.at);
}

static Text render(const char *p, const Record *r) {
  Text out = {0};
  for (const char *open; (open = strstr(p, "$("));) {
    const char *close = strchr(open, ')');
    char tag[64] = {0};
    memcpy(tag, open + 2, close - open - 2);
    append_n(&out, p, open - p);
    expand(&out, tag, r);
    p = close + 1;
  }
  append(&out, p);
  return out;
}

int main(void) {
  state = 8;
  long size = 0;
  uint64_t digest = 0;
  for (long n = 0; n < LETTERS; n++) {
    Record r = {0};
    char buf[48];
    insert(&r, "name", NAMES[below(6)]);
    insert(&r, "city", CITIES[below(5)]);
    sprintf(buf, "A-%06ld", below(1000000)), insert(&r, "order", buf);
    sprintf(buf, "%ld", below(20) + 1), insert(&r, "count", buf);
    long cents = below(50000);
    sprintf(buf, "%ld.%02ld", cents / 100, cents % 100), insert(&r, "total", buf);
    Text letter = render(TEMPLATE, &r);
    size += letter.len;
    for (long i = 0; i < letter.len; i++) digest = digest * 31 + letter.at[i];
    free(letter.at);
    for (int i = 0; i < SLOTS; i++) free(r.value[i]);
  }
  printf("chars %ld\ndigest %lu\n", size, digest);
}
