// Deals many poker hands, and counts those of each kind.
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

static uint64_t rng_state = 32;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define DEALS 3000000

typedef struct { long rank, suit; } Card;
typedef enum { HIGH_CARD, ONE_PAIR, TWO_PAIR, TRIPS, STRAIGHT, FLUSH, FULL_HOUSE, QUADS, STRAIGHT_FLUSH } Kind;

static Kind classify(const Card *hand) {
    long counts[13] = {0}, most = 0, pairs = 0, low = 12, high = 0;
    bool suited = true;
    for (int i = 0; i < 5; i++) {
        counts[hand[i].rank]++;
        if (hand[i].rank < low) low = hand[i].rank;
        if (hand[i].rank > high) high = hand[i].rank;
        if (hand[i].suit != hand[0].suit) suited = false;
    }
    for (int r = 0; r < 13; r++) {
        if (counts[r] > most) most = counts[r];
        pairs += counts[r] == 2;
    }
    bool straight = most == 1 && high - low == 4;
    if (straight && suited) return STRAIGHT_FLUSH;
    if (most == 4) return QUADS;
    if (most == 3 && pairs == 1) return FULL_HOUSE;
    if (suited) return FLUSH;
    if (straight) return STRAIGHT;
    if (most == 3) return TRIPS;
    if (pairs == 2) return TWO_PAIR;
    return pairs == 1 ? ONE_PAIR : HIGH_CARD;
}

static void shuffle(Card *deck) {
    for (int i = 0; i < 5; i++) {
        long j = draw(52 - i) + i;
        Card card = deck[i];
        deck[i] = deck[j];
        deck[j] = card;
    }
}

int main(void) {
    Card deck[52];
    long tally[9] = {0};
    for (int i = 0; i < 52; i++) deck[i] = (Card){i % 13, i / 13};
    for (int deal = 0; deal < DEALS; deal++) {
        shuffle(deck);
        tally[classify(deck)]++;
    }
    for (int kind = 0; kind < 9; kind++) printf("kind %d: %ld\n", kind, tally[kind]);
}
