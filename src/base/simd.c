#include "base/simd.h"

/* The set bits of `byte` below `bit` say which byte of the entry holds that bit's place. */
#define BELOW(byte, bit) __builtin_popcount((byte) & ((1U << (bit)) - 1))
#define PLACE(byte, bit) ((uint64_t)(((byte) >> (bit)&1) * (bit)) << (8 * BELOW(byte, bit)))
#define ENTRY(b)                                                                                             \
    (PLACE(b, 1) | PLACE(b, 2) | PLACE(b, 3) | PLACE(b, 4) | PLACE(b, 5) | PLACE(b, 6) | PLACE(b, 7))
#define ENTRIES_4(b) ENTRY(b), ENTRY((b) + 1), ENTRY((b) + 2), ENTRY((b) + 3)
#define ENTRIES_16(b) ENTRIES_4(b), ENTRIES_4((b) + 4), ENTRIES_4((b) + 8), ENTRIES_4((b) + 12)
#define ENTRIES_64(b) ENTRIES_16(b), ENTRIES_16((b) + 16), ENTRIES_16((b) + 32), ENTRIES_16((b) + 48)

const uint64_t hebb_bit_places[256] = {ENTRIES_64(0U), ENTRIES_64(64U), ENTRIES_64(128U), ENTRIES_64(192U)};
