/* The generator of pairwise wiring, which is computed whenever a spike needs it and never stored.
 *
 * A sender's row into one target tile is a random byte for each target cell, compared with the connection
 * probability. The bytes are the XOR of three windows into three fixed pools of random bytes, and a hash of
 * (seed, source tile, target tile, sender) says where the windows start. So rows are independent of each
 * other, and each is one of 2^36. Every byte value fills 1/256 of a pool, so each draw is exactly uniform;
 * and the biases of the pools multiply, so any linear test across a row finds a bias of about 2^-18. The
 * pools fit the first-level cache, and 64 draws cost three loads.
 *
 * One byte cannot hit the probability exactly. So the last digit of the threshold is rounded up or down for
 * each target cell of each block, at random and with the right mean. Where that would add more than 0.5% to
 * the variance of a cell's in-degree, draws get further bytes ("planes").
 *
 * Checkpoints hold only the version below. Nothing that these functions produce may change once released. */
#pragma once

#include <stdbool.h>

#include "base/random.h"

enum {
    HEBB_GENERATOR_VERSION = 1,
    HEBB_TILE_CELLS = 256, /* primitives are cut into tiles of at most this many cells */
    HEBB_TILE_WORDS = HEBB_TILE_CELLS / 64,
    HEBB_POOL_BITS = 12,
    HEBB_POOL_BYTES = 1 << HEBB_POOL_BITS,
    HEBB_MAX_PLANES = 4,
    HEBB_ROUNDING_ROW = HEBB_TILE_CELLS /* the extra "sender" whose draws round the threshold */
};

/* A probability in base 256. */
typedef struct {
    double probability;
    int planes; /* 0 if the probability is 0 or 1 */
    uint8_t digits[HEBB_MAX_PLANES];
    uint8_t round_up; /* the chance, in 256ths, that the last digit is one more */
} HebbChance;

typedef struct {
    _Alignas(64) uint8_t bytes[3][HEBB_POOL_BYTES + HEBB_TILE_CELLS]; /* each wraps around at its end */
    uint64_t senders[HEBB_TILE_CELLS + 1];
} HebbPools;

/* Filled by the first call of hebb_chance. */
extern HebbPools hebb_pools;

/* `senders` is the most cells that a tile has. */
HebbChance hebb_chance(double probability, int senders);

static inline uint64_t hebb_pairwise_key(uint64_t seed) {
    return hebb_random(seed, HEBB_PURPOSE('p', 'a', 'i', 'r'), 0, 0).state;
}

static inline uint64_t hebb_block_key(uint64_t pairwise_key, int64_t source_tile, int64_t target_tile) {
    return hebb_mix(hebb_mix(pairwise_key + (uint64_t)source_tile * HEBB_GOLDEN) +
                    (uint64_t)target_tile * HEBB_GOLDEN);
}

static inline uint64_t hebb_plane_key(uint64_t block_key, int plane) {
    return plane == 0 ? block_key : hebb_mix(block_key + (uint64_t)plane * HEBB_GOLDEN);
}

typedef struct {
    const uint8_t *a, *b, *c;
} HebbWindows;

static inline HebbWindows hebb_windows(uint64_t plane_key, int sender) {
    const HebbUint128 product =
        (HebbUint128)(plane_key ^ hebb_pools.senders[sender]) * UINT64_C(0xd1342543de82ef95);
    const uint64_t hash = (uint64_t)product ^ (uint64_t)(product >> 64);
    return (HebbWindows){hebb_pools.bytes[0] + (hash & (HEBB_POOL_BYTES - 1)),
                         hebb_pools.bytes[1] + ((uint32_t)hash >> (32 - HEBB_POOL_BITS)),
                         hebb_pools.bytes[2] + (hash >> (64 - HEBB_POOL_BITS))};
}

/* The top bit is flipped so that vector code, which compares signed bytes, can use the XOR as it is. */
static inline uint8_t hebb_window_draw(HebbWindows windows, int target) {
    return windows.a[target] ^ windows.b[target] ^ windows.c[target] ^ 0x80;
}

/* The definition: whether a sender connects to a target, both numbered within their tiles. The caller leaves
 * out a cell's link to itself. */
bool hebb_pairwise_connects(const HebbChance *chance, uint64_t block_key, int sender, int target);

/* The same for all of the first `targets` cells, as a mask of HEBB_TILE_WORDS words. */
void hebb_pairwise_row(const HebbChance *chance, uint64_t block_key, int sender, int targets, uint64_t *row);
