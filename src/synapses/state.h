/* The inside of HebbSynapses, for the files of this folder alone. */
#pragma once

#include "network/awake.h"
#include "parallel/alltoall.h"
#include "synapses/bundle.h"
#include "synapses/history.h"
#include "synapses/input_sums.h"
#include "synapses/plan.h"
#include "synapses/relatives.h"
#include "synapses/staging.h"

enum { HEBB_CACHED_CELLS = 1 << 16 }; /* whose generated input is worked on together */

/* A thread's scratch space. */
typedef struct {
    HebbInputSums sums;
    int64_t *relatives;
    HebbSynapseList list;
    uint8_t *codes;
    int64_t code_capacity;
    HebbAhead ahead;
    double learned_bytes; /* in this pass */
    int64_t *senders, sender_capacity;

    HebbStaging staging;
} HebbScratch;

/* Sorted pairs, from one tile to another tile or to a rank. */
typedef struct {
    int64_t from, to;
} HebbLink;

typedef struct {
    HebbLink *links;
    int64_t count, capacity;
} HebbLinks;

/* The generator's loops, as built for one instruction set. */
typedef struct {
    /* The innermost loop: counts the queued spikes, adds them to the input, and empties the queue. */
    void (*flush)(HebbInputSums *sums);
    /* The targets of each of the `senders` in a block, as masks. A cell's link to itself is left in. */
    void (*list_rows)(const HebbChance *chance, uint64_t block_key, const uint64_t *senders, int targets,
                      uint64_t (*rows)[HEBB_TILE_WORDS]);
    /* Lists the numbers of a mask's set bits, and may overwrite a vector after them. Returns their count. */
    int (*list_bits)(const uint64_t *mask, int words, uint32_t *numbers);
} HebbGenerator;

HEBB_DECLARE_PER_ISA(HebbGenerator, hebb_generator);

/* One thread's delivery of the spikes that arrive on a step. */
typedef struct {
    const HebbSynapses *synapses;
    HebbScratch *scratch;
    int64_t step;
    bool learns;
    HebbAwake *awake;         /* if not NULL, it gets the tile of each target */
    int64_t first_tile;       /* for that: the local number of the population's first */
    const HebbBundle *listed; /* the last in windows, whose senders the scratch space lists */
    int64_t sender_count;
} HebbDelivery;

static inline void hebb_delivery_wake(const HebbDelivery *delivery, const HebbPopulation *population,
                                      int64_t local_cell) {
    hebb_awake_add(delivery->awake, delivery->first_tile +
                                        local_cell / population->cells * population->tiles +
                                        local_cell % population->cells / HEBB_TILE_CELLS);
}

/* The loops that push spikes, as built for one instruction set. */
typedef struct {
    void (*rows)(const HebbBundle *bundle, const HebbRowTable *table, const HebbDelivery *delivery);
    void (*windows)(const HebbBundle *bundle, int share, HebbDelivery *delivery);
} HebbPusher;

HEBB_DECLARE_PER_ISA(HebbPusher, hebb_pusher);

/* The senders' totals for one step's spikes, by record, set and cell. Starts zeroed. */
typedef struct {
    HebbTotal *totals; /* one such array for each thread */
    HebbGain *gains;
    int64_t length, total_capacity, gain_capacity;
    HebbAlltoall alltoall;
} HebbSenderTotals;

struct HebbSynapses {
    const HebbSynapsePlan *plan;
    const HebbDomain *domain;
    const HebbNetwork *network;
    const HebbGenerator *generator;
    uint64_t seed, pairwise_key, weight_key;

    HebbSynapseTable *tables, *kept_tables; /* of each local tile; see hebb_synapses_keep */
    bool has_stored;                        /* whether any table may hold anything */
    void *pathway;
    uint64_t *signs; /* see hebb_synapses_signs */
    HebbStorage storage;
    HebbSenderTotals senders;
    bool is_paused; /* see hebb_learning_pause */

    const HebbPusher *pusher;
    HebbBundle *bundles; /* by set; zeroed for one that is in blocks */
    HebbBundle **open;   /* those that have any synapses, on any rank */

    int open_count;
    HebbPushedInput *inputs; /* by population */
    HebbHistory history;
    int64_t least_delay;
    bool all_listen;    /* nearly every rank needs every spike */
    bool *is_broadcast; /* by population: any rank may need its spikes, over windows */

    const HebbSpikes *spikes; /* that are being delivered */
    bool is_learning;         /* from them, in this pass */
    int64_t passes;           /* over the tiles, so far */
    HebbScratch *scratch;     /* of each thread */

    HebbRelatives relatives;
    HebbLinks wakes;          /* from a source tile to each local tile that its stored synapses can disturb */
    HebbLinks routes;         /* from a tile of this rank to each other rank that stores synapses from it */
    uint8_t *reach;           /* of each primitive: whether its relatives are all on this rank, once known */
    uint64_t *is_near_border; /* a bit for each local tile that is not inland; NULL if none is */
    int *listeners;           /* see hebb_synapses_listeners */
    bool *is_listener;
};

/* Whether there is a pathway, and any cell of the network has fired. */
static inline bool hebb_pathway_is_due(const HebbSynapses *synapses) {
    return synapses->pathway && (synapses->spikes->count > 0 || synapses->spikes->total > 0);
}

/* Lists, in the thread's own array, what hebb_layout_partners does. */
static inline int64_t hebb_scratch_partners(HebbScratch *scratch, const HebbLayout *layout, int64_t primitive,
                                            HebbClass relation) {
    if (!scratch->relatives)
        scratch->relatives = hebb_reallocate(NULL, hebb_max(layout->max_degree, 2 * layout->reach),
                                             sizeof *scratch->relatives);
    return hebb_layout_partners(layout, primitive, relation, scratch->relatives);
}
