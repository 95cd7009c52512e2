/* A packet's tag: BLAKE2s (RFC 7693) with a 32-byte key and a 16-byte digest. Internal. */
#ifndef PPMP_TAG_H
#define PPMP_TAG_H

#include <stdint.h>
#include <string.h>

enum { TAG_SIZE = 16, TAG_KEY_SIZE = 32, TAG_BLOCK = 64 };

static const uint32_t TAG_START[8] = {0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A,
                                      0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19};

/* Each round's order of the block's words, as hexadecimal digits from the left. */
static const uint64_t TAG_ORDER[10] = {
    0x0123456789ABCDEF, 0xEA489FD61C02B753, 0xB8C052FDAE367194, 0x7931DCBE265A40F8,
    0x905724AFE1BC683D, 0x2C6A0B834D75FE19, 0xC51FED4A0763928B, 0xDB7EC13950F4862A,
    0x6FE9B308C2D714A5, 0xA2847615FB9E3CD0};

static uint32_t tag_rotate(uint32_t word, int bits) { return word >> bits | word << (32 - bits); }

/* Mix in up to a block of bytes. `total` counts all bytes so far, these included. */
static void tag_absorb(uint32_t state[8], const uint8_t *bytes, size_t size, size_t total, int last) {
  uint32_t words[16] = {0}, work[16];
  for (size_t i = 0; i < size; i++) words[i / 4] |= (uint32_t)bytes[i] << 8 * (i % 4);
  memcpy(work, state, 32);
  memcpy(work + 8, TAG_START, 32);
  work[12] ^= (uint32_t)total;
  if (last) work[14] = ~work[14];
  for (int round = 0; round < 10; round++) {
    for (int slot = 0; slot < 16; slot++) { /* two slots for each column, then each diagonal */
      int lane = slot / 2 % 4, slant = slot / 8, second = slot % 2;
      uint32_t *a = &work[lane], *b = &work[4 + (lane + slant) % 4];
      uint32_t *c = &work[8 + (lane + 2 * slant) % 4], *d = &work[12 + (lane + 3 * slant) % 4];
      *a += *b + words[TAG_ORDER[round] >> (60 - 4 * slot) & 15];
      *d = tag_rotate(*d ^ *a, second ? 8 : 16);
      *c += *d;
      *b = tag_rotate(*b ^ *c, second ? 7 : 12);
    }
  }
  for (int i = 0; i < 8; i++) state[i] ^= work[i] ^ work[i + 8];
}

/* `size` is at least one. A NULL key stands for zeros. */
static void tag_compute(const uint8_t *key, const uint8_t *bytes, size_t size, uint8_t *tag) {
  uint32_t state[8];
  memcpy(state, TAG_START, sizeof state);
  state[0] ^= 0x01010000 | TAG_KEY_SIZE << 8 | TAG_SIZE;
  tag_absorb(state, key, key ? TAG_KEY_SIZE : 0, TAG_BLOCK, 0);
  for (size_t done = 0; done < size; done += TAG_BLOCK) {
    size_t part = size - done < TAG_BLOCK ? size - done : TAG_BLOCK;
    tag_absorb(state, bytes + done, part, TAG_BLOCK + done + part, done + part == size);
  }
  for (int i = 0; i < TAG_SIZE; i++) tag[i] = (uint8_t)(state[i / 4] >> 8 * (i % 4));
}

/* Takes the same time wherever the tags differ. */
static int tag_matches(const uint8_t *key, const uint8_t *bytes, size_t size, const uint8_t *tag) {
  uint8_t expected[TAG_SIZE], difference = 0;
  tag_compute(key, bytes, size, expected);
  for (int i = 0; i < TAG_SIZE; i++) difference |= expected[i] ^ tag[i];
  return difference == 0;
}

#endif
