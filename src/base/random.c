#include "base/random.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "base/elementary.h"
#include "base/memory.h"

/* The first two words of Philox 4x32-10 (Salmon, Moraes, Dror and Shaw, SC 2011), whose counter is a to d. */
static uint64_t philox(uint64_t key, uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    for (uint32_t round = 0; round < 10; round++) {
        const uint64_t first = UINT64_C(0xd2511f53) * a, second = UINT64_C(0xcd9e8d57) * c;
        a = (uint32_t)(second >> 32) ^ b ^ ((uint32_t)key + round * 0x9e3779b9U);
        b = (uint32_t)second;
        c = (uint32_t)(first >> 32) ^ d ^ ((uint32_t)(key >> 32) + round * 0xbb67ae85U);
        d = (uint32_t)first;
    }
    return (uint64_t)b << 32 | a;
}

HebbRandom hebb_random(uint64_t seed, uint32_t purpose, int64_t step, int64_t id) {
    return (HebbRandom){philox(hebb_mix(seed + HEBB_GOLDEN) ^ purpose, (uint32_t)id,
                               (uint32_t)((uint64_t)id >> 32), (uint32_t)step,
                               (uint32_t)((uint64_t)step >> 32))};
}

uint64_t hebb_derive_seed(uint64_t seed, uint32_t purpose, int64_t step, int64_t id) {
    return hebb_random(seed, purpose, step, id).state >> 11;
}

double hebb_log_failure(double probability) {
    return probability < 0.5 ? hebb_log_ratio(-probability / (2 - probability))
           : probability < 1 ? hebb_log(1 - probability)
                             : -INFINITY;
}

int64_t hebb_random_skip(HebbRandom *random, double log_failure) {
    if (isinf(log_failure))
        return 0;
    /* The C library's logarithm is faster, and serves wherever its last digits cannot matter. */
    const double uniform = 1 - hebb_random_uniform(random), error = -1e-12 / log_failure;
    double skip = log(uniform) / log_failure;
    if (skip >= 0x1p40 || (int64_t)(skip - error) != (int64_t)(skip + error))
        skip = hebb_log(uniform) / log_failure;
    return skip < 0x1p62 ? (int64_t)fmax(skip, 0) : INT64_C(1) << 62;
}

void hebb_random_mask(HebbRandom *random, double probability, int bits, uint64_t *mask) {
    /* 64 cells at once compare a uniform draw with the probability, one binary digit at a time. Half of the
     * undecided cells are settled by each digit, so about eight digits settle a word. */
    const uint64_t digits = probability < 1 ? (uint64_t)(probability * 0x1p64) : 0;
    for (int w = 0; 64 * w < bits; w++) {
        uint64_t undecided = hebb_span_word(w, 0, bits);
        mask[w] = probability < 1 ? 0 : undecided;
        for (uint64_t rest = digits; rest && undecided; rest <<= 1) {
            const uint64_t draw = hebb_random_bits(random), digit = -(rest >> 63);
            mask[w] |= undecided & ~draw & digit;
            undecided &= ~(draw ^ digit);
        }
    }
}

/* Floyd's algorithm, on a bit mask of the whole range. */
static void dense_subset(HebbRandom *random, int64_t bound, int64_t count, int64_t *values) {
    uint64_t small[64];
    const int64_t words = hebb_divide_up(bound, 64);
    uint64_t *taken = words <= 64 ? memset(small, 0, sizeof small) : hebb_allocate(words, sizeof *taken);
    for (int64_t top = bound - count; top < bound; top++) {
        const int64_t value = hebb_random_below(random, top + 1);
        hebb_set_bit(taken, hebb_bit(taken, value) ? top : value);
    }
    for (int64_t w = 0; w < words; w++)
        for (uint64_t rest = taken[w]; rest; rest &= rest - 1)
            *values++ = 64 * w + __builtin_ctzll(rest);
    if (taken != small)
        free(taken);
}

/* Sorts uniform values, by dealing them into as many bins, and drops the repeats.
 * Returns how many are left. */
static int64_t sort_uniform(int64_t *values, int64_t count, int64_t bound) {
    enum { FEW = 1024 };
    int64_t few[2 * FEW + 2],
        *dealt = count <= FEW ? few : hebb_reallocate(NULL, 2 * count + 2, sizeof *dealt),
        *places = dealt + count, kept = 0;
    const double scale = (double)count / (double)bound;
    memset(places, 0, (size_t)(count + 2) * sizeof *places);
    for (int64_t i = 0; i < count; i++)
        places[(int64_t)((double)values[i] * scale) + 1]++;
    for (int64_t bin = 0; bin < count; bin++)
        places[bin + 1] += places[bin];
    for (int64_t i = 0; i < count; i++)
        dealt[places[(int64_t)((double)values[i] * scale)]++] = values[i];
    for (int64_t i = 0, at; i < count; values[at] = dealt[i++])
        for (at = i; at > 0 && values[at - 1] > dealt[i]; at--)
            values[at] = values[at - 1];
    for (int64_t i = 0; i < count; i++)
        if (i == 0 || values[i] != values[kept - 1])
            values[kept++] = values[i];
    if (dealt != few)
        free(dealt);
    return kept;
}

void hebb_random_subset(HebbRandom *random, int64_t bound, int64_t count, int64_t *values) {
    if (bound / 1024 <= count) {
        dense_subset(random, bound, count, values);
        return;
    }
    for (int64_t distinct = 0; distinct < count; distinct = sort_uniform(values, count, bound))
        for (int64_t i = distinct; i < count; i++)
            values[i] = hebb_random_below(random, bound);
}

void hebb_random_shuffle(HebbRandom *random, int64_t *values, int64_t count) {
    for (int64_t i = count - 1; i > 0; i--) {
        const int64_t other = hebb_random_below(random, i + 1), value = values[i];
        values[i] = values[other];
        values[other] = value;
    }
}
