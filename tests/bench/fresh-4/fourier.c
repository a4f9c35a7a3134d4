// Finds the tone hidden in each of many noisy signals, with a recursive fast Fourier transform.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed;

// SplitMix64, scaled to a limit under 2^32, as Stack's next_below is.
static long below(uint64_t n) {
  uint64_t z = seed += 0x9e3779b97f4a7c15u;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
  z = (z ^ z >> 27) * 0x94d049bb133111ebu;
  z ^= z >> 31;
  return ((z >> 32) * n + ((z & 0xffffffff) * n >> 32)) >> 32;
}

#include <complex.h>

enum { SAMPLES = 4096, SIGNALS = 200 };
static const double PI = 3.141592653589793;

// Writes the spectrum of the n samples that lie `stride` apart.
static void transform(const double complex *signal, long n, long stride, double complex *out) {
  if (n == 1) { out[0] = signal[0]; return; }
  transform(signal, n / 2, stride * 2, out);
  transform(signal + stride, n / 2, stride * 2, out + n / 2);
  for (long k = 0; k < n / 2; k++) {
    double angle = -2.0 * PI * k / n;
    double complex even = out[k], twisted = CMPLX(cos(angle), sin(angle)) * out[k + n / 2];
    out[k] = even + twisted;
    out[k + n / 2] = even - twisted;
  }
}

int main(void) {
  seed = 53;
  static double complex signal[SAMPLES], spectrum[SAMPLES];
  long pitches = 0;
  double strengths = 0;
  for (int s = 0; s < SIGNALS; s++) {
    long pitch = below(SAMPLES / 2 - 1) + 1, loudest = 0;
    for (long t = 0; t < SAMPLES; t++) signal[t] = (below(2001) - 1000) / 500.0 + sin(2.0 * PI * (pitch * t) / SAMPLES);
    transform(signal, SAMPLES, 1, spectrum);
    double most = -1;
    for (long k = 0; k < SAMPLES / 2; k++) {
      double strength = cabs(spectrum[k]);
      if (strength > most) most = strength, loudest = k;
    }
    pitches += loudest;
    strengths += most;
  }
  printf("pitches %ld, strengths %.2f\n", pitches, strengths);
}
