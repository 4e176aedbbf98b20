/* Bit masks held in arrays of 64-bit words, lowest bit first. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

static inline bool hebb_bit(const uint64_t *mask, int64_t index) {
    return (mask[index >> 6] >> (index & 63)) & 1;
}

static inline void hebb_set_bit(uint64_t *mask, int64_t index) {
    mask[index >> 6] |= UINT64_C(1) << (index & 63);
}

static inline int hebb_count_bits(const uint64_t *mask, int words) {
    int count = 0;
    for (int w = 0; w < words; w++)
        count += __builtin_popcountll(mask[w]);
    return count;
}

static inline bool hebb_any_bit(const uint64_t *mask, int words) {
    uint64_t any = 0;
    for (int w = 0; w < words; w++)
        any |= mask[w];
    return any != 0;
}

/* Word `word` of the mask that has the bits first..end-1. */
static inline uint64_t hebb_span_word(int word, int64_t first, int64_t end) {
    const int64_t low = first - INT64_C(64) * word, high = end - INT64_C(64) * word;
    if (low >= 64 || high <= 0)
        return 0;
    return (low > 0 ? ~UINT64_C(0) << low : ~UINT64_C(0)) &
           (high < 64 ? ~(~UINT64_C(0) << high) : ~UINT64_C(0));
}

/* The first set bit at or after `from`, or -1:
 *     for (int i = hebb_next_bit(mask, words, 0); i >= 0; i = hebb_next_bit(mask, words, i + 1)) */
static inline int hebb_next_bit(const uint64_t *mask, int words, int from) {
    for (int w = from >> 6; w < words; w++, from = 0) {
        const uint64_t rest = mask[w] & (~UINT64_C(0) << (from & 63));
        if (rest)
            return 64 * w + __builtin_ctzll(rest);
    }
    return -1;
}
