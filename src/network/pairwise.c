#include "network/pairwise.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

#include "base/bits.h"

HebbPools hebb_pools;

static void fill_pools(void) {
    static int64_t order[HEBB_POOL_BYTES];
    HebbRandom random = hebb_random(0, HEBB_PURPOSE('p', 'o', 'o', 'l'), 0, 0);
    for (int pool = 0; pool < 3; pool++) {
        for (int i = 0; i < HEBB_POOL_BYTES; i++)
            order[i] = i;
        hebb_random_shuffle(&random, order, HEBB_POOL_BYTES);
        for (int i = 0; i < HEBB_POOL_BYTES + HEBB_TILE_CELLS; i++)
            hebb_pools.bytes[pool][i] = (uint8_t)order[i % HEBB_POOL_BYTES];
    }
    for (int i = 0; i <= HEBB_TILE_CELLS; i++)
        hebb_pools.senders[i] = hebb_random_bits(&random);
}

HebbChance hebb_chance(double probability, int senders) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_pools);
    HebbChance chance = {.probability = probability};
    if (probability <= 0 || probability >= 1)
        return chance;
    const double variance = probability * (1 - probability);
    double rest = probability, unit = 1;
    for (bool is_fine = false; !is_fine && chance.planes < HEBB_MAX_PLANES;) {
        const double digit = floor(rest * 256);
        rest = rest * 256 - digit;
        unit /= 256;
        chance.digits[chance.planes++] = (uint8_t)digit;
        chance.round_up = digit < 255 ? (uint8_t)fmin(255, floor(rest * 256 + 0.5)) : 0;
        const double added_variance = (senders - 1) * rest * (1 - rest) * unit * unit;
        const double missed_by = fabs(rest - chance.round_up / 256.0) * unit;
        is_fine = added_variance <= 0.005 * variance && missed_by <= 0.0005 * variance;
    }
    return chance;
}

bool hebb_pairwise_connects(const HebbChance *chance, uint64_t block_key, int sender, int target) {
    for (int plane = 0; plane < chance->planes; plane++) {
        const int draw = hebb_window_draw(hebb_windows(hebb_plane_key(block_key, plane), sender), target);
        int digit = chance->digits[plane];
        if (plane == chance->planes - 1)
            digit += hebb_window_draw(hebb_windows(block_key, HEBB_ROUNDING_ROW), target) < chance->round_up;
        if (draw != digit)
            return draw < digit;
    }
    return chance->probability >= 1;
}

/* Packs eight bytes, each 0 or 1, into eight bits. */
static uint64_t pack_flags(const uint8_t *flags) {
    uint64_t word = 0;
    for (int i = 0; i < 8; i++)
        word |= (uint64_t)flags[i] << (8 * i);
    return word * UINT64_C(0x0102040810204080) >> 56;
}

void hebb_pairwise_row(const HebbChance *chance, uint64_t block_key, int sender, int targets, uint64_t *row) {
    const int padded = (targets + 15) & ~15;
    const HebbWindows rounding = hebb_windows(block_key, HEBB_ROUNDING_ROW);
    uint8_t below[HEBB_TILE_CELLS];
    memset(below, chance->probability >= 1, sizeof below);
    for (int plane = chance->planes - 1; plane >= 0; plane--) {
        const HebbWindows windows = hebb_windows(hebb_plane_key(block_key, plane), sender);
        const uint8_t base = chance->digits[plane],
                      round_up = plane == chance->planes - 1 ? chance->round_up : 0;
        for (int j = 0; j < padded; j++) {
            const uint8_t draw = hebb_window_draw(windows, j),
                          digit = (uint8_t)(base + (hebb_window_draw(rounding, j) < round_up));
            below[j] = (uint8_t)((draw < digit) | ((draw == digit) & below[j]));
        }
    }
    memset(row, 0, HEBB_TILE_WORDS * sizeof *row);
    for (int j = 0; j < targets; j += 8)
        row[j / 64] |= pack_flags(below + j) << (j % 64);
    for (int w = 0; w < HEBB_TILE_WORDS; w++)
        row[w] &= hebb_span_word(w, 0, targets);
}
