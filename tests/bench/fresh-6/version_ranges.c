// Parses version requirements such as `^1.4.2`, and counts the releases that satisfy them.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng_state = 9;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define LINES 20000
#define RELEASES 60

typedef struct { long major, minor, patch; } Version;
typedef enum { EXACT, AT_LEAST, CARET, TILDE } Kind;
typedef struct { Kind kind; Version version; } Rule;

static bool read_version(const char *text, Version *v) {
    long parts[3];
    for (int i = 0; i < 3; i++) {
        char *end;
        parts[i] = strtol(text, &end, 10);
        if (end == text || *end != (i < 2 ? '.' : 0)) return false;
        text = end + 1;
    }
    *v = (Version){parts[0], parts[1], parts[2]};
    return true;
}

static bool read_rule(const char *text, Rule *rule) {
    if (!read_version(text + 1, &rule->version)) return false;
    switch (text[0]) {
    case '=': rule->kind = EXACT; return true;
    case '>': rule->kind = AT_LEAST; return true;
    case '^': rule->kind = CARET; return true;
    case '~': rule->kind = TILDE; return true;
    default: return false;
    }
}

static bool at_least(Version a, Version b) {
    if (a.major != b.major) return a.major > b.major;
    if (a.minor != b.minor) return a.minor > b.minor;
    return a.patch >= b.patch;
}

static bool meets(Version v, const Rule *rule) {
    Version w = rule->version;
    switch (rule->kind) {
    case EXACT: return v.major == w.major && v.minor == w.minor && v.patch == w.patch;
    case AT_LEAST: return at_least(v, w);
    case CARET: return v.major == w.major && at_least(v, w);
    default: return v.major == w.major && v.minor == w.minor && v.patch >= w.patch;
    }
}

static Version random_version(void) {
    long a = draw(4), b = draw(12), c = draw(20);
    return (Version){a, b, c};
}

int main(void) {
    static char requirements[LINES][40];
    for (int i = 0; i < LINES; i++) {
        char *p = requirements[i];
        for (long j = 0, n = draw(3) + 1; j < n; j++) {
            char sign = "=>>>>>^^^~~?"[draw(12)];
            Version v = random_version();
            p += sprintf(p, "%s%c%ld.%ld.%ld", j ? " " : "", sign, v.major, v.minor, v.patch);
        }
    }
    long bad = 0, matches = 0;
    for (int round = 0; round < 20; round++) {
        Version releases[RELEASES];
        for (int i = 0; i < RELEASES; i++) releases[i] = random_version();
        for (int i = 0; i < LINES; i++) {
            char line[40];
            strcpy(line, requirements[i]);
            Rule rules[3];
            int n = 0;
            bool ok = true;
            for (char *word = strtok(line, " "); word; word = strtok(NULL, " ")) ok &= read_rule(word, &rules[n++]);
            if (!ok) { bad++; continue; }
            for (int r = 0; r < RELEASES; r++) {
                int k = 0;
                while (k < n && meets(releases[r], &rules[k])) k++;
                matches += k == n;
            }
        }
    }
    printf("malformed %ld\nmatches %ld\n", bad, matches);
}
