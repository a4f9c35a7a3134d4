// Interprets random Brainfuck programs made of nested counting loops.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t rng = 10;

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

enum { PROGRAMS = 35, MAX_CODE = 256 };

typedef struct { uint8_t *items; size_t length, capacity; } Bytes;

static char *random_program(char *out, int levels) {
    long rounds = below(10) + 8;
    if (levels == 0) {
        memset(out, '+', rounds / 4);
        out += rounds / 4;
        return out + sprintf(out, ".");
    }
    memset(out, '+', rounds);
    out += rounds;
    out = random_program(out + sprintf(out, "[>"), levels - 1);
    return out + sprintf(out, "<-]");
}

static Bytes run(const char *code, long size) {
    long partners[MAX_CODE] = {0}, open[MAX_CODE], depth = 0, head = 0;
    for (long i = 0; i < size; i++) {
        if (code[i] == '[') {
            open[depth++] = i;
        } else if (code[i] == ']') {
            long start = open[--depth];
            partners[start] = i;
            partners[i] = start;
        }
    }
    Bytes output = {0};
    uint8_t tape[64] = {0};
    for (long position = 0; position < size; position++) {
        switch (code[position]) {
        case '+': tape[head]++; break;
        case '-': tape[head]--; break;
        case '>': head++; break;
        case '<': head--; break;
        case '.':
            if (output.length == output.capacity) output.items = realloc(output.items, output.capacity = output.capacity * 2 + 8);
            output.items[output.length++] = tape[head];
            break;
        case '[': if (!tape[head]) position = partners[position]; break;
        case ']': if (tape[head]) position = partners[position]; break;
        }
    }
    return output;
}

int main(void) {
    long written = 0, total = 0;
    for (int p = 0; p < PROGRAMS; p++) {
        char code[MAX_CODE];
        Bytes output = run(code, random_program(code, 5) - code);
        written += output.length;
        for (size_t i = 0; i < output.length; i++) total += output.items[i];
        free(output.items);
    }
    printf("written %ld\nsum %ld\n", written, total);
}
