#include <stdio.h>
#include <stdlib.h>

typedef enum { PUSH, ADD, MULTIPLY, MODULO, COPY, EXCHANGE, JUMP_UNLESS_ZERO, HALT } Kind;
typedef struct { Kind kind; long operand; } Instruction;

static long execute(const Instruction *code) {
    long *stack = malloc(64 * sizeof *stack), depth = 0, top;
    for (long counter = 0;;) {
        Instruction instruction = code[counter++];
        switch (instruction.kind) {
        case PUSH: stack[depth++] = instruction.operand; break;
        case ADD: depth--, stack[depth - 1] += stack[depth]; break;
        case MULTIPLY: depth--, stack[depth - 1] *= stack[depth]; break;
        case MODULO: stack[depth - 1] %= instruction.operand; break;
        case COPY: stack[depth] = stack[depth - 1], depth++; break;
        case EXCHANGE: top = stack[depth - 1], stack[depth - 1] = stack[depth - 2], stack[depth - 2] = top; break;
        case JUMP_UNLESS_ZERO: if (stack[--depth] != 0) counter = instruction.operand; break;
        case HALT: return stack[0];
        }
    }
}

int main(void) {
    Instruction code[] = {
        {PUSH, 1}, {PUSH, 15000000},
        {EXCHANGE}, {PUSH, 31}, {MULTIPLY}, {PUSH, 7}, {ADD}, {MODULO, 1000003}, {EXCHANGE},
        {PUSH, -1}, {ADD}, {COPY}, {JUMP_UNLESS_ZERO, 2},
        {HALT},
    };
    printf("%ld\n", execute(code));
}
