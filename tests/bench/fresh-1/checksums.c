// Computes the CRC-32, Adler-32 and FNV-1a checksums of random packets.
#include <stdint.h>
#include <stdio.h>

static uint64_t rng = 4;

static uint64_t next(void) {
    uint64_t z = rng += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

enum { PACKET_SIZE = 1500, PACKETS = 16000 };

static uint32_t table[256];

static uint32_t crc32(const uint8_t *data, size_t size) {
    uint32_t crc = 0xFFFFFFFF;
    for (size_t i = 0; i < size; i++) crc = table[(crc ^ data[i]) & 0xFF] ^ crc >> 8;
    return ~crc;
}

static uint32_t adler32(const uint8_t *data, size_t size) {
    uint32_t high = 0, low = 1;
    for (size_t i = 0; i < size; i++) {
        low = (low + data[i]) % 65521;
        high = (high + low) % 65521;
    }
    return high << 16 | low;
}

static uint32_t fnv1a(const uint8_t *data, size_t size) {
    uint32_t hash = 2166136261u;
    for (size_t i = 0; i < size; i++) hash = (hash ^ data[i]) * 16777619;
    return hash;
}

int main(void) {
    for (uint32_t i = 0; i < 256; i++) {
        uint32_t r = i;
        for (int k = 0; k < 8; k++) r = r & 1 ? r >> 1 ^ 0xEDB88320 : r >> 1;
        table[i] = r;
    }
    uint32_t crc = 0, adler = 0, fnv = 0;
    uint8_t packet[PACKET_SIZE];
    for (int p = 0; p < PACKETS; p++) {
        for (int i = 0; i < PACKET_SIZE; i++) packet[i] = next();
        crc ^= crc32(packet, PACKET_SIZE);
        adler ^= adler32(packet, PACKET_SIZE);
        fnv ^= fnv1a(packet, PACKET_SIZE);
    }
    printf("crc32 %08x\nadler32 %08x\nfnv1a %08x\n", crc, adler, fnv);
}
