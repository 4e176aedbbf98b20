#include "network/pairwise.h"

#include <math.h>
#include <pthread.h>

#include "base/bits.h"
#include "base/memory.h"

HebbPools hebb_pools;

/* Two senders never read the same byte for one target, so a pool with 64 of each value would narrow
 * in-degrees, and one of random bytes would be off by chance. Here each value comes 56 or 72 times, as a bent
 * function of it says. That makes the XOR of two different bytes of the pool all but uniform, and so two
 * draws independent. */
static void fill_bytes(HebbRandom *random) {
    int64_t *values = hebb_allocate(HEBB_POOL_BYTES, sizeof *values), count = 0;
    for (unsigned value = 0; value < 256; value++)
        for (int copies = __builtin_parity(value >> 4 & value) ? 72 : 56; copies > 0; copies--)
            values[count++] = value;
    for (unsigned value = 0; count < HEBB_POOL_BYTES; value++) /* the last 128, evenly */
        values[count++] = value << 1 | (unsigned)__builtin_parity(value);
    hebb_random_shuffle(random, values, HEBB_POOL_BYTES);
    for (size_t i = 0; i < sizeof hebb_pools.bytes; i++)
        hebb_pools.bytes[i] = (uint8_t)values[i % HEBB_POOL_BYTES];
    free(values);
}

static void fill_pools(void) {
    HebbRandom random = hebb_random(0, HEBB_PURPOSE('p', 'o', 'o', 'l'), 0, 0);
    fill_bytes(&random);
    for (int i = 0; i < HEBB_TILE_CELLS / 4; i++)
        hebb_pools.columns[i] = (uint32_t)hebb_random_bits(&random);
    uint64_t taken[HEBB_POOL_BYTES / 64] = {0};
    for (int i = 0; i < HEBB_TILE_CELLS;) {
        const int64_t entry = hebb_random_below(&random, HEBB_POOL_BYTES);
        if (!hebb_bit(taken, entry))
            hebb_pools.senders[i++] = (uint32_t)entry;
        hebb_set_bit(taken, entry);
    }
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
        chance.round_up = (uint8_t)(digit < 255 ? fmin(255, floor(rest * 256 + 0.5)) : 0);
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

static int draw_of(uint64_t plane_key, int sender, int target) {
    const uint8_t *window = hebb_pools.bytes + HEBB_WINDOW_START(hebb_pools.senders[sender], plane_key);
    return unsigned_draw(hebb_column_draw(plane_key, target) ^ window[target]);
}

bool hebb_pairwise_connects(const HebbChance *chance, uint64_t block_key, int sender, int target) {
    for (int plane = 0; plane < chance->planes; plane++) {
        const int draw = draw_of(hebb_plane_key(block_key, plane), sender, target);
        int digit = chance->digits[plane];
        if (plane == chance->planes - 1)
            digit += unsigned_draw(hebb_rounding_window(block_key)[target] ^ hebb_rounding_salt(block_key)) <
                     chance->round_up;
        if (draw != digit)
            return draw < digit;
    }
    return chance->probability >= 1;
}

void hebb_pairwise_self_links(const HebbChance *chance, uint64_t block_key, int cells, uint64_t *mask) {
    for (int i = 0; i < cells; i++) {
        /* The first digit decides, unless it equals the threshold's. */
        const int draw = draw_of(block_key, i, i);
        const bool is_close = chance->planes == 0 || draw == chance->digits[0];
        const bool connects =
            is_close ? hebb_pairwise_connects(chance, block_key, i, i) : draw < chance->digits[0];
        mask[i / 64] |= (uint64_t)connects << (i % 64);
    }
}
