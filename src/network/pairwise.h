/* The generator of pairwise wiring, which is computed whenever a spike needs it and never stored.
 *
 * A block is the wiring from one tile to another. It has a random byte for each sender and target, which is
 * compared with the connection probability. That byte is found by tabulation, as the XOR of three others:
 *   - the target's own, which a hash of (seed, source tile, target tile) picks, and which stays in a
 * register;
 *   - one from the sender's window into a fixed pool of random cache lines;
 *   - one from the sender's window into a fixed pool of random bytes.
 * The same hash moves both windows, and no two senders of a block share either. So 64 draws cost two loads
 * from the first-level cache. Every byte value fills 1/256 of each pool, so each draw is exactly uniform; and
 * the biases of the pools multiply, so that two given draws are correlated by about 2^-10 at most, with
 * either sign.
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
    HEBB_POOL_LINES = HEBB_TILE_CELLS,
    HEBB_MAX_PLANES = 4
};

/* A probability in base 256. */
typedef struct {
    double probability;
    int planes; /* 0 if the probability is 0 or 1 */
    uint8_t digits[HEBB_MAX_PLANES];
    uint8_t round_up; /* the chance, in 256ths, that the last digit is one more */
} HebbChance;

/* Each pool wraps around at its end. */
typedef struct {
    _Alignas(64) uint8_t lines[64 * HEBB_POOL_LINES + HEBB_TILE_CELLS];
    uint8_t bytes[HEBB_POOL_BYTES + HEBB_TILE_CELLS];
    uint32_t windows[HEBB_TILE_CELLS]; /* of each sender: its start in `bytes` << 16 | its start in `lines` */
    uint32_t columns[HEBB_TILE_CELLS / 4]; /* random words, which the key is mixed into */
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

/* Plane HEBB_MAX_PLANES is the one whose columns round the threshold. */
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

/* What the key's low 28 bits XOR into each sender's windows. */
static inline uint32_t hebb_window_shift(uint64_t plane_key) {
    return (uint32_t)plane_key & ((HEBB_POOL_BYTES - 1U) << 16 | (HEBB_POOL_LINES - 1U) * 64);
}

static inline uint8_t hebb_window_draw(uint32_t windows, int target) {
    return hebb_pools.lines[(windows & 0xffff) + (uint32_t)target] ^
           hebb_pools.bytes[(windows >> 16) + (uint32_t)target];
}

/* The definition: whether a sender connects to a target, both numbered within their tiles. The caller leaves
 * out a cell's link to itself. */
bool hebb_pairwise_connects(const HebbChance *chance, uint64_t block_key, int sender, int target);

/* Sets the bit of each of a tile's cells that the tile's own block would link to itself. */
void hebb_pairwise_self_links(const HebbChance *chance, uint64_t block_key, int cells, uint64_t *mask);
