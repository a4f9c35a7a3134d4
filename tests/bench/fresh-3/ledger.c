// Applies random transactions to named bank accounts, and counts those that are refused.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t rng = 54;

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

enum { ACCOUNTS = 5000, TRANSACTIONS = 3500000, SLOTS = 16384 };

typedef struct { const char *name; long balance, entries; } Account;
typedef struct { enum { DEPOSIT, WITHDRAWAL, TRANSFER } kind; const char *name, *other; long amount; } Transaction;

static char names[ACCOUNTS][24];
static Account book[SLOTS];

static Account *find(const char *name) {
    uint32_t hash = 2166136261u;
    for (const char *p = name; *p; p++) hash = (hash ^ *p) * 16777619;
    size_t i = hash % SLOTS;
    while (book[i].name && strcmp(book[i].name, name)) i = (i + 1) % SLOTS;
    return &book[i];
}

static Transaction random_transaction(void) {
    Transaction t = {.name = names[below(ACCOUNTS)]};
    t.amount = below(1000) + 1;
    t.kind = below(3);
    if (t.kind == TRANSFER) t.other = names[below(ACCOUNTS)];
    return t;
}

static void post(const char *name, long amount) {
    Account *account = find(name);
    account->name = name;
    account->balance += amount;
    account->entries++;
}

static bool covers(const char *name, long amount) {
    const Account *account = find(name);
    return account->name && account->balance >= amount;
}

static bool apply(Transaction t) {
    if (t.kind != DEPOSIT && !covers(t.name, t.amount)) return false;
    post(t.name, t.kind == DEPOSIT ? t.amount : -t.amount);
    if (t.kind == TRANSFER) post(t.other, t.amount);
    return true;
}

int main(void) {
    for (int i = 0; i < ACCOUNTS; i++) sprintf(names[i], "customer-%d", i + 1);
    long refused = 0, held = 0, most = 0;
    for (int i = 0; i < TRANSACTIONS; i++) refused += !apply(random_transaction());
    for (int i = 0; i < SLOTS; i++) {
        held += book[i].balance;
        if (book[i].entries > most) most = book[i].entries;
    }
    printf("refused %ld\nheld %ld\nmost entries %ld\n", refused, held, most);
}
