// Cleans a noisy grey picture with a 3 by 3 median filter, and measures the edges that are left.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t rng = 52;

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

enum { WIDTH = 640, HEIGHT = 480, PASSES = 10 };

typedef struct { long width, height; uint8_t *pixels; } Image;

static long clamp(long n, long low, long high) { return n < low ? low : n > high ? high : n; }

static uint8_t pixel(const Image *image, long x, long y) {
    return image->pixels[clamp(y, 0, image->height - 1) * image->width + clamp(x, 0, image->width - 1)];
}

static uint8_t median_at(const Image *image, long x, long y) {
    uint8_t around[9];
    int n = 0;
    for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++) around[n++] = pixel(image, x + dx, y + dy);
    for (int i = 1; i < 9; i++) {
        uint8_t value = around[i];
        int j = i;
        for (; j > 0 && around[j - 1] > value; j--) around[j] = around[j - 1];
        around[j] = value;
    }
    return around[4];
}

static void denoise(Image *image) {
    uint8_t *clean = malloc(image->width * image->height);
    for (long y = 0; y < image->height; y++)
        for (long x = 0; x < image->width; x++) clean[y * image->width + x] = median_at(image, x, y);
    free(image->pixels);
    image->pixels = clean;
}

static long roughness(const Image *image) {
    long total = 0;
    for (long y = 0; y < image->height; y++)
        for (long x = 0; x < image->width; x++) {
            int here = pixel(image, x, y);
            total += abs(pixel(image, x + 1, y) - here) + abs(pixel(image, x, y + 1) - here);
        }
    return total;
}

int main(void) {
    Image image = {WIDTH, HEIGHT, malloc(WIDTH * HEIGHT)};
    for (int i = 0; i < WIDTH * HEIGHT; i++) image.pixels[i] = below(256);
    printf("roughness before %ld\n", roughness(&image));
    for (int pass = 0; pass < PASSES; pass++) denoise(&image);
    printf("roughness after %ld\n", roughness(&image));
}
