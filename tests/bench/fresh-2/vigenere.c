// Enciphers random texts with Vigenere keys, and recovers the keys from the letter frequencies.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t rng = 33;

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

enum { TEXT_SIZE = 4000, TEXTS = 4200, KEY_SIZE = 7 };
static const char ENGLISH[] = "eeeeeetttttaaaaoooiiinnnssshhrrdlcumwfgypb";
static const char ALPHABET[] = "abcdefghijklmnopqrstuvwxyz";

static void random_letters(char *out, const char *pool, long size) {
    size_t choices = strlen(pool);
    for (long i = 0; i < size; i++) out[i] = pool[below(choices)];
    out[size] = 0;
}

static void encipher(char *out, const char *text, const char *key) {
    size_t key_size = strlen(key), i = 0;
    for (; text[i]; i++) out[i] = ALPHABET[(text[i] - 'a' + key[i % key_size] - 'a') % 26];
    out[i] = 0;
}

static void frequencies(const char *text, long *counts) {
    memset(counts, 0, 26 * sizeof *counts);
    for (; *text; text++) counts[*text - 'a']++;
}

static char likeliest_shift(const char *letters) {
    long seen[26], expected[26], best_score = -1;
    int best = 0;
    frequencies(letters, seen);
    frequencies(ENGLISH, expected);
    for (int shift = 0; shift < 26; shift++) {
        long score = 0;
        for (int i = 0; i < 26; i++) score += seen[(i + shift) % 26] * expected[i];
        if (score > best_score) {
            best_score = score;
            best = shift;
        }
    }
    return ALPHABET[best];
}

static void crack(char *key, const char *cipher) {
    char columns[KEY_SIZE][TEXT_SIZE / KEY_SIZE + 2] = {{0}};
    for (size_t i = 0; cipher[i]; i++) columns[i % KEY_SIZE][i / KEY_SIZE] = cipher[i];
    for (int i = 0; i < KEY_SIZE; i++) key[i] = likeliest_shift(columns[i]);
    key[KEY_SIZE] = 0;
}

int main(void) {
    char key[KEY_SIZE + 1], guess[KEY_SIZE + 1], text[TEXT_SIZE + 1], cipher[TEXT_SIZE + 1];
    long cracked = 0;
    for (int i = 0; i < TEXTS; i++) {
        random_letters(key, ALPHABET, KEY_SIZE);
        random_letters(text, ENGLISH, TEXT_SIZE);
        encipher(cipher, text, key);
        crack(guess, cipher);
        cracked += !strcmp(guess, key);
    }
    printf("cracked %ld\nlast key %s\n", cracked, guess);
}
