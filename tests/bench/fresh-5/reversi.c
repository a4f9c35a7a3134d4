// Plays games of Reversi between a random player and a greedy one.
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

#define GAMES 2500

typedef enum { EMPTY, BLACK, WHITE } Disc;
typedef struct { int row, col, gain; } Move;
typedef Disc Board[8][8];

static const int DIRECTIONS[8][2] = {{-1, -1}, {-1, 0}, {-1, 1}, {0, -1}, {0, 1}, {1, -1}, {1, 0}, {1, 1}};

static Disc opponent(Disc player) { return player == BLACK ? WHITE : BLACK; }

static Disc disc_at(Board board, int row, int col) {
  return row >= 0 && row < 8 && col >= 0 && col < 8 ? board[row][col] : EMPTY;
}

static int turned(Board board, int row, int col, const int *way, Disc player) {
  int k = 1;
  while (disc_at(board, row + k * way[0], col + k * way[1]) == opponent(player)) k++;
  return disc_at(board, row + k * way[0], col + k * way[1]) == player ? k - 1 : 0;
}

static int legal_moves(Board board, Disc player, Move *moves) {
  int n = 0;
  for (int row = 0; row < 8; row++)
    for (int col = 0; col < 8; col++) {
      if (board[row][col] != EMPTY) continue;
      int gain = 0;
      for (int d = 0; d < 8; d++) gain += turned(board, row, col, DIRECTIONS[d], player);
      if (gain > 0) moves[n++] = (Move){row, col, gain};
    }
  return n;
}

static void play(Board board, Move m, Disc player) {
  for (int d = 0; d < 8; d++) {
    const int *way = DIRECTIONS[d];
    int n = turned(board, m.row, m.col, way, player);
    for (int k = 1; k <= n; k++) board[m.row + k * way[0]][m.col + k * way[1]] = player;
  }
  board[m.row][m.col] = player;
}

static int game(void) {
  Board board = {{EMPTY}};
  board[3][3] = board[4][4] = WHITE;
  board[3][4] = board[4][3] = BLACK;
  Disc player = BLACK;
  for (int passes = 0; passes < 2; player = opponent(player)) {
    Move moves[64];
    int n = legal_moves(board, player, moves), pick = 0;
    if (n == 0) {
      passes++;
      continue;
    }
    if (player == BLACK) pick = below(n);
    else
      for (int i = 1; i < n; i++)
        if (moves[i].gain > moves[pick].gain) pick = i;
    play(board, moves[pick], player);
    passes = 0;
  }
  int margin = 0;
  for (int row = 0; row < 8; row++)
    for (int col = 0; col < 8; col++) margin += (board[row][col] == WHITE) - (board[row][col] == BLACK);
  return margin;
}

int main(void) {
  state = 14;
  long wins = 0, losses = 0, total = 0;
  for (int i = 0; i < GAMES; i++) {
    int margin = game();
    wins += margin > 0, losses += margin < 0, total += margin;
  }
  printf("greedy wins %ld\nrandom wins %ld\nmargin %ld\n", wins, losses, total);
}
