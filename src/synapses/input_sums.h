/* One tile's input, as it is summed. Each thread has one.
 *
 * Spikes over generated wiring of one class are queued, then counted in bytes, and multiplied by the class's
 * weights only once for each cell. Sums stay in 32 bits for as long as no cell's could overflow. */
#pragma once

#include "network/pairwise.h"

enum {
    HEBB_QUEUE_BLOCKS = 8,
    HEBB_QUEUE_SENDERS = UINT8_MAX, /* of each sign: what a byte can count */
    HEBB_SENDER_LISTS = 8,
    HEBB_LIST_OVERRUN = 64 /* entries that vectors may read or write past a list's end */
};

/* A source tile's spikes, as their senders' entries in hebb_pools.senders. Its next few targets use it again.
 * Here and below, arrays of two go by whether the sender inhibits. */
typedef struct {
    int64_t tile, pass;
    uint64_t key; /* hebb_source_key */
    int counts[2];
    _Alignas(64) uint32_t entries[2][HEBB_TILE_CELLS + HEBB_LIST_OVERRUN];
} HebbSenderList;

typedef struct {
    const HebbChance *chance;
    int32_t weights[2];
    int blocks, senders[2];
    uint64_t keys[HEBB_QUEUE_BLOCKS];
    int ends[2][HEBB_QUEUE_BLOCKS];          /* of each block's part of `starts` */
    uint64_t self_links[2][HEBB_TILE_WORDS]; /* queued senders that the generator links to themselves */

    /* Where each sender's window starts. Unless the chance has just one plane,
     * the senders' entries instead. */
    _Alignas(64) uint32_t starts[2][HEBB_TILE_CELLS + HEBB_LIST_OVERRUN];
} HebbQueue;

/* A cell's input is its entry in `narrow` if `has_narrow`, plus that in `wide` if `has_wide`. */
typedef struct {
    _Alignas(64) int32_t narrow[HEBB_TILE_CELLS];
    int64_t wide[HEBB_TILE_CELLS];
    bool has_narrow, has_wide;
    int64_t reach; /* no entry of `narrow` is further from 0 */
    int cells, padded, words;
    double events; /* synapses that spikes have crossed; for generated ones, the number expected */
    int64_t pass;  /* changes whenever the spikes do */
    HebbQueue queue;
    HebbSenderList lists[HEBB_SENDER_LISTS];
} HebbInputSums;
