/* The generator of pairwise wiring, which is computed whenever a spike needs it and never stored.
 *
 * A block is the wiring from one tile to another, and its key is a hash of (seed, source tile, target tile).
 * It has a random byte for each sender and target, which is compared with the connection probability. That
 * byte is found by tabulation, as the XOR of two others:
 *   - the target's own, which is a hash of the key and stays in a register;
 *   - one from the sender's window into a fixed pool of random bytes, which fits the first-level cache.
 * So 64 draws cost one load. The key deals the windows out in one of 2^27 ways, and no two senders of a block
 * start at the same place. The target's byte makes each draw exactly uniform, and hides any overlap of two
 * windows. An overlap takes four draws to show: it correlates the in-degrees of two targets in one block by
 * about 0.4%, with either sign, so that the mean over blocks is 0.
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
    HEBB_POOL_BYTES = 1 << 14,
    HEBB_MAX_PLANES = 4
};

/* A probability in base 256. */
typedef struct {
    double probability;
    int planes; /* 0 if the probability is 0 or 1 */
    uint8_t digits[HEBB_MAX_PLANES];
    uint8_t round_up; /* the chance, in 256ths, that the last digit is one more */
} HebbChance;

typedef struct {
    _Alignas(64) uint8_t bytes[HEBB_POOL_BYTES + HEBB_TILE_CELLS]; /* wraps around at its end */
    uint32_t senders[HEBB_TILE_CELLS];     /* distinct numbers below HEBB_POOL_BYTES */
    uint32_t columns[HEBB_TILE_CELLS / 4]; /* random words, which the key is mixed into */
} HebbPools;

/* Filled by the first call of hebb_chance. */
extern HebbPools hebb_pools;

/* `senders` is the most cells that a tile has. */
HebbChance hebb_chance(double probability, int senders);

static inline uint64_t hebb_pairwise_key(uint64_t seed) {
    return hebb_random(seed, HEBB_PURPOSE('p', 'a', 'i', 'r'), 0, 0).state;
}

/* A block's key is made in two steps, so that a source's targets can share the first. */
static inline uint64_t hebb_source_key(uint64_t pairwise_key, int64_t source_tile) {
    return hebb_mix(pairwise_key + (uint64_t)source_tile * HEBB_GOLDEN);
}

static inline uint64_t hebb_target_key(uint64_t source_key, int64_t target_tile) {
    return hebb_mix(source_key + (uint64_t)target_tile * HEBB_GOLDEN);
}

static inline uint64_t hebb_block_key(uint64_t pairwise_key, int64_t source_tile, int64_t target_tile) {
    return hebb_target_key(hebb_source_key(pairwise_key, source_tile), target_tile);
}

static inline uint64_t hebb_plane_key(uint64_t block_key, int plane) {
    return plane == 0 ? block_key : hebb_mix(block_key + (uint64_t)plane * HEBB_GOLDEN);
}

/* The own bytes of four targets, lowest first, from their word of hebb_pools.columns. A macro, so that it
 * serves for vectors of words too. */
#define HEBB_MIX_COLUMNS(words, plane_key)                                                                   \
    do {                                                                                                     \
        (words) = ((words) ^ (uint32_t)((plane_key) >> 32)) * 0x21f0aaadU;                                   \
        (words) = (((words) ^ (words) >> 15) + (uint32_t)(plane_key)) * 0x735a2d97U;                         \
        (words) ^= (words) >> 15;                                                                            \
    } while (0)

static inline uint8_t hebb_column_draw(uint64_t plane_key, int target) {
    uint32_t word = hebb_pools.columns[target / 4];
    HEBB_MIX_COLUMNS(word, plane_key);
    return (uint8_t)(word >> 8 * (target % 4));
}

/* Where a sender's window starts, from its entry in hebb_pools.senders. This too serves for vectors. */
#define HEBB_WINDOW_START(entry, plane_key)                                                                  \
    (((entry) * (uint16_t)((plane_key) | 1) ^ (uint16_t)((plane_key) >> 16)) & (HEBB_POOL_BYTES - 1))

/* A target's threshold is rounded by its byte of this window, XORed with this salt. */
static inline const uint8_t *hebb_rounding_window(uint64_t block_key) {
    return hebb_pools.bytes + (block_key >> 32 & (HEBB_POOL_BYTES - 1));
}

static inline uint8_t hebb_rounding_salt(uint64_t block_key) {
    return (uint8_t)(block_key >> 56);
}

/* The definition: whether a sender connects to a target, both numbered within their tiles. The caller leaves
 * out a cell's link to itself. */
bool hebb_pairwise_connects(const HebbChance *chance, uint64_t block_key, int sender, int target);

/* Sets the bit of each of a tile's cells that the tile's own block would link to itself. */
void hebb_pairwise_self_links(const HebbChance *chance, uint64_t block_key, int cells, uint64_t *mask);
