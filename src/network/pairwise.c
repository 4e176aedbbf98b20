#include "network/pairwise.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

#include "base/memory.h"

HebbPools hebb_pools;

/* Shuffles 0..count-1 into `order`, and fills a pool with their low bytes. */
static void fill_pool(HebbRandom *random, int64_t *order, int count, uint8_t *pool) {
    for (int i = 0; i < count; i++)
        order[i] = i;
    hebb_random_shuffle(random, order, count);
    for (int i = 0; i < count + HEBB_TILE_CELLS; i++)
        pool[i] = (uint8_t)order[i % count];
}

static void fill_pools(void) {
    int64_t *order = hebb_allocate(INT64_C(64) * HEBB_POOL_LINES, sizeof *order);
    HebbRandom random = hebb_random(0, HEBB_PURPOSE('p', 'o', 'o', 'l'), 0, 0);
    fill_pool(&random, order, 64 * HEBB_POOL_LINES, hebb_pools.lines);
    fill_pool(&random, order, HEBB_POOL_BYTES, hebb_pools.bytes);
    for (int i = 0; i < HEBB_TILE_CELLS / 4; i++)
        hebb_pools.columns[i] = (uint32_t)hebb_random_bits(&random);
    hebb_random_shuffle(&random, order, HEBB_POOL_BYTES);
    for (uint32_t i = 0; i < HEBB_TILE_CELLS; i++)
        hebb_pools.windows[i] = (uint32_t)order[i] << 16 | 64 * i;
    free(order);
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

/* The top bit is flipped so that vector code, which compares signed bytes, can use the XOR as it is. */
static int unsigned_draw(uint8_t bits) {
    return bits ^ 0x80;
}

bool hebb_pairwise_connects(const HebbChance *chance, uint64_t block_key, int sender, int target) {
    for (int plane = 0; plane < chance->planes; plane++) {
        const uint64_t key = hebb_plane_key(block_key, plane);
        const int draw =
            unsigned_draw(hebb_column_draw(key, target) ^
                          hebb_window_draw(hebb_pools.windows[sender] ^ hebb_window_shift(key), target));
        int digit = chance->digits[plane];
        if (plane == chance->planes - 1)
            digit += unsigned_draw(hebb_column_draw(hebb_plane_key(block_key, HEBB_MAX_PLANES), target)) <
                     chance->round_up;
        if (draw != digit)
            return draw < digit;
    }
    return chance->probability >= 1;
}

void hebb_pairwise_self_links(const HebbChance *chance, uint64_t block_key, int cells, uint64_t *mask) {
    const uint32_t shift = hebb_window_shift(block_key);
    for (int i = 0; i < cells; i++) {
        /* The first digit decides, unless it equals the threshold's. */
        const int draw = unsigned_draw(hebb_column_draw(block_key, i) ^
                                       hebb_window_draw(hebb_pools.windows[i] ^ shift, i));
        const bool is_close = chance->planes == 0 || draw == chance->digits[0];
        const bool connects =
            is_close ? hebb_pairwise_connects(chance, block_key, i, i) : draw < chance->digits[0];
        mask[i / 64] |= (uint64_t)connects << (i % 64);
    }
}
