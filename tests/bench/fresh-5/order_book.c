// Matches random buy and sell orders in a limit order book, by price and then by time.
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

#define DAYS 200
#define ORDERS 20000

typedef struct { long trader, price, amount; } Order;
typedef VEC(Order) Side;
typedef struct { Side bids, asks; long cash[64], trades, volume; } Market;

static void settle(Market *m, long buyer, long seller, long price, long amount) {
  m->cash[buyer] -= price * amount;
  m->cash[seller] += price * amount;
  m->trades++;
  m->volume += amount;
}

static void consume(Side *side, long amount) {
  if ((side->at[side->len - 1].amount -= amount) == 0) side->len--;
}

static void file_order(Side *side, Order order, long direction) {
  long place = side->len;
  while (place > 0 && (side->at[place - 1].price - order.price) * direction >= 0) place--;
  PUSH(*side, order);
  memmove(side->at + place + 1, side->at + place, (side->len - 1 - place) * sizeof order);
  side->at[place] = order;
  if (side->len > 100) memmove(side->at, side->at + 1, --side->len * sizeof order);
}

static void buy(Market *m, Order order) {
  while (order.amount > 0 && m->asks.len && m->asks.at[m->asks.len - 1].price <= order.price) {
    Order best = m->asks.at[m->asks.len - 1];
    long amount = order.amount < best.amount ? order.amount : best.amount;
    consume(&m->asks, amount);
    settle(m, order.trader, best.trader, best.price, amount);
    order.amount -= amount;
  }
  if (order.amount > 0) file_order(&m->bids, order, 1);
}

static void sell(Market *m, Order order) {
  while (order.amount > 0 && m->bids.len && m->bids.at[m->bids.len - 1].price >= order.price) {
    Order best = m->bids.at[m->bids.len - 1];
    long amount = order.amount < best.amount ? order.amount : best.amount;
    consume(&m->bids, amount);
    settle(m, best.trader, order.trader, best.price, amount);
    order.amount -= amount;
  }
  if (order.amount > 0) file_order(&m->asks, order, -1);
}

int main(void) {
  state = 7;
  Market m = {0};
  for (int day = 0; day < DAYS; day++) {
    m.bids.len = m.asks.len = 0;
    for (int i = 0; i < ORDERS; i++) {
      long trader = below(64), price = below(40) + 980, amount = below(100) + 1;
      if (below(2) == 0) buy(&m, (Order){trader, price, amount});
      else sell(&m, (Order){trader, price, amount});
    }
  }
  long exposure = 0;
  for (int i = 0; i < 64; i++) exposure += labs(m.cash[i]);
  printf("trades %ld\nvolume %ld\nexposure %ld\n", m.trades, m.volume, exposure);
}
