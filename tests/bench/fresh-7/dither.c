// Turns a grey picture black and white by Floyd-Steinberg error diffusion, at many thresholds.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t rng_state = 25;

static long draw(long limit) {
    rng_state = rng_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (long)(rng_state >> 33) % limit;
}

#define WIDTH 640
#define HEIGHT 480

typedef int32_t Picture[HEIGHT][WIDTH];

static void spread(Picture picture, int y, int x, int32_t amount) {
    if (y < HEIGHT && x >= 0 && x < WIDTH) picture[y][x] += amount;
}

static void dither(Picture picture, int32_t threshold) {
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            int32_t old = picture[y][x], new = old < threshold ? 0 : 255, error = old - new;
            picture[y][x] = new;
            spread(picture, y, x + 1, error * 7 / 16);
            spread(picture, y + 1, x - 1, error * 3 / 16);
            spread(picture, y + 1, x, error * 5 / 16);
            spread(picture, y + 1, x + 1, error / 16);
        }
}

int main(void) {
    static Picture picture, copy;
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) picture[y][x] = draw(32) + (x + y) / 5;
    long white = 0, checksum = 0;
    for (int threshold = 90; threshold <= 169; threshold++) {
        memcpy(copy, picture, sizeof copy);
        dither(copy, threshold);
        for (int y = 0; y < HEIGHT; y++)
            for (int x = 0; x < WIDTH; x++)
                if (copy[y][x] > 0) { white++; checksum += x; }
    }
    printf("white %ld\nchecksum %ld\n", white, checksum);
}
