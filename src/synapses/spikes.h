/* The spikes of one step that a rank knows of: one record for each tile that fired. A record is also the
 * message between ranks. The rank's own come first, in rising order; those from other ranks follow. */
#pragma once

#include "base/bits.h"
#include "network/network.h"

typedef struct {
    int64_t tile;

    /* `words` words for the cells that fired, as many for the inhibitory ones among those, and for a graded
     * model two int32_t values for each cell. */
    uint64_t masks[];
} HebbFiring;

typedef struct {
    char *records;
    size_t record_bytes;
    int words;
    int64_t own, count, capacity;
    int64_t step;             /* on which they fired */
    int64_t own_total, total; /* the cells that did: on this rank, and on all if the ranks met on that step */

    /* A chained hash table, by tile. An entry is a record's number plus 1. */
    int32_t *heads, *links;
    int64_t head_capacity, link_capacity;
    int slot_bits;
} HebbSpikes;

HebbSpikes hebb_spikes_create(int words, size_t record_bytes);
void hebb_spikes_free(HebbSpikes *spikes);

/* Makes room for `count` records in all, keeping those that are there. */
void hebb_spikes_reserve(HebbSpikes *spikes, int64_t count);

/* Prepares hebb_spikes_find. The records before `from` are those of the last call. */
void hebb_spikes_index(HebbSpikes *spikes, int64_t from);

static inline HebbFiring *hebb_spikes_at(const HebbSpikes *spikes, int64_t index) {
    return (HebbFiring *)(void *)(spikes->records + (size_t)index * spikes->record_bytes);
}

static inline int32_t *hebb_firing_values(const HebbFiring *firing, int words) {
    return (int32_t *)(firing->masks + (ptrdiff_t)2 * words);
}

/* Neighbouring tiles get neighbouring slots, so that a sweep over the tiles is also one over the table. */
static inline uint64_t hebb_spikes_slot(const HebbSpikes *spikes, int64_t tile) {
    const uint64_t high = ((uint64_t)tile >> spikes->slot_bits) * HEBB_GOLDEN >> 32;
    return ((uint64_t)tile + high) & ((UINT64_C(1) << spikes->slot_bits) - 1);
}

/* NULL if the tile did not fire. */
static inline const HebbFiring *hebb_spikes_find(const HebbSpikes *spikes, int64_t tile) {
    for (int32_t entry = spikes->heads[hebb_spikes_slot(spikes, tile)]; entry;
         entry = spikes->links[entry - 1])
        if (hebb_spikes_at(spikes, entry - 1)->tile == tile)
            return hebb_spikes_at(spikes, entry - 1);
    return NULL;
}

/* Steps through the primitives of this rank that fired, in rising order:
 *     for (HebbActivity at = {0}; hebb_spikes_next_primitive(spikes, network, &at);) */
typedef struct {
    int64_t primitive, count, next;
} HebbActivity;

bool hebb_spikes_next_primitive(const HebbSpikes *spikes, const HebbNetwork *network, HebbActivity *at);

/* The cells that fired, among the first `records`. Returns their number, and grows `*cells` to hold them. */
int64_t hebb_spikes_cells(const HebbSpikes *spikes, const HebbNetwork *network, int64_t records,
                          int64_t **cells, int64_t *capacity);

/* A record of spikes that carry no values. */
static inline size_t hebb_firing_bytes(int words) {
    return sizeof(HebbFiring) + 2 * (size_t)words * sizeof(uint64_t);
}
