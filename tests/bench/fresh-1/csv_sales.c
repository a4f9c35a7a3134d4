// Writes random sales as CSV, parses them back, and totals the revenue of each shop.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 14;

static uint64_t next(void) {
    uint64_t z = rng += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static long below(uint32_t limit) {
    uint64_t x = next();
    return ((x >> 32) * limit + ((x & 0xFFFFFFFF) * limit >> 32)) >> 32;
}

enum { ROWS = 700000, SLOTS = 2048 };

typedef struct { char *shop; long quantity, cents; } Sale;
typedef struct { char *shop; long cents; } Total;

static Total totals[SLOTS];

static Total *find(const char *shop) {
    uint32_t hash = 2166136261u;
    for (const char *p = shop; *p; p++) hash = (hash ^ *p) * 16777619;
    size_t i = hash % SLOTS;
    while (totals[i].shop && strcmp(totals[i].shop, shop)) i = (i + 1) % SLOTS;
    return &totals[i];
}

static Sale parse_sale(char *line) {
    Sale sale = {strchr(line, ',') + 1, 0, 0};
    char *p = strchr(sale.shop, ',');
    *p = 0;
    sale.quantity = strtol(p + 1, &p, 10);
    sale.cents = strtol(p + 1, &p, 10) * 100;
    sale.cents += strtol(p + 1, &p, 10);
    return sale;
}

int main(void) {
    size_t length = 0, capacity = 128;
    char *csv = malloc(capacity);
    for (int id = 1; id <= ROWS; id++) {
        long shop = below(500), quantity = below(20) + 1, cents = below(10000);
        if (length + 64 > capacity) csv = realloc(csv, capacity *= 2);
        length += sprintf(csv + length, "%d,shop%ld,%ld,%ld.%02ld\n", id, shop, quantity, cents / 100, cents % 100);
    }
    for (char *line = csv, *end; (end = strchr(line, '\n')); line = end + 1) {
        Sale sale = parse_sale(line);
        Total *total = find(sale.shop);
        if (!total->shop) total->shop = sale.shop;
        total->cents += sale.quantity * sale.cents;
    }
    long shops = 0, revenue = 0;
    Total best = {"", 0};
    for (int i = 0; i < SLOTS; i++) {
        shops += totals[i].shop != NULL;
        revenue += totals[i].cents;
        if (totals[i].cents > best.cents) best = totals[i];
    }
    printf("shops %ld\nrevenue %ld\nbest %s with %ld\n", shops, revenue, best.shop, best.cents);
}
