// Parses and checks ISO 8601 timestamps, and counts them by weekday.
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t rng_state = 35;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define STAMPS 100000
#define ROUNDS 60
static const long MONTH_DAYS[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};

typedef struct { long year, month, day, hour, minute, second; } Stamp;

static bool digits(const char *text, int size, long *out) {
    long n = 0;
    for (int i = 0; i < size; i++) {
        if (!isdigit(text[i])) return false;
        n = n * 10 + text[i] - '0';
    }
    *out = n;
    return true;
}

static long days_in(long year, long month) {
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return month == 2 && leap ? 29 : MONTH_DAYS[month - 1];
}

// Gives NULL, or what is wrong.
static const char *read_stamp(const char *text, Stamp *s) {
    if (strlen(text) != 19) return "wrong length";
    if (text[4] != '-' || text[7] != '-' || text[10] != 'T' || text[13] != ':' || text[16] != ':')
        return "wrong separator";
    if (!digits(text, 4, &s->year) || !digits(text + 5, 2, &s->month) || !digits(text + 8, 2, &s->day) ||
        !digits(text + 11, 2, &s->hour) || !digits(text + 14, 2, &s->minute) || !digits(text + 17, 2, &s->second))
        return "not a digit";
    if (s->month < 1 || s->month > 12) return "no such month";
    if (s->day < 1 || s->day > days_in(s->year, s->month)) return "no such day";
    if (s->hour > 23 || s->minute > 59 || s->second > 59) return "no such time";
    return NULL;
}

static long day_number(const Stamp *s) {
    long y = s->month <= 2 ? s->year - 1 : s->year, m = s->month <= 2 ? s->month + 9 : s->month - 3;
    return y * 365 + y / 4 - y / 100 + y / 400 + (m * 153 + 2) / 5 + s->day - 719469;
}

int main(void) {
    static char *texts[STAMPS];
    for (int i = 0; i < STAMPS; i++) {
        long year = draw(100) + 1970, month = draw(13), day = draw(31) + 1;
        long hour = draw(25), minute = draw(60), second = draw(60);
        char text[128];
        sprintf(text, "%ld-%02ld-%02ldT%02ld:%02ld:%02ld", year, month, day, hour, minute, second);
        texts[i] = strdup(text);
    }
    long weekdays[7] = {0}, seconds = 0, faults = 0;
    for (int round = 0; round < ROUNDS; round++)
        for (int i = 0; i < STAMPS; i++) {
            Stamp s;
            const char *why = read_stamp(texts[i], &s);
            if (why) { faults += strlen(why); continue; }
            long days = day_number(&s);
            weekdays[(days + 4) % 7]++;
            seconds += ((days * 24 + s.hour) * 60 + s.minute) * 60 + s.second;
        }
    printf("seconds %ld\nfaults %ld\n", seconds, faults);
    for (int i = 0; i < 7; i++) printf("%ld%c", weekdays[i], i < 6 ? ' ' : '\n');
}
