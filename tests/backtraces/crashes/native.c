#include <stdint.h>
#include <stddef.h>

int64_t *nowhere(void) { return NULL; }

// It has no frame, so its return address may still be in a register.
__attribute__((noinline)) int64_t read_at(volatile int64_t *pointer) { return *pointer; }

// Its frame lies over those of earlier calls, and does not overwrite them.
int64_t read_deeply(int64_t *pointer) {
  volatile int64_t unused[400];
  unused[0] = read_at(pointer);
  return unused[0];
}

int64_t jump_to(int64_t (*code)(void)) { return code() + 1; }
