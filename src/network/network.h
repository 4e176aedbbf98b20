/* What a job says about cells and connections. A network is small and read-only: threads and trials share
 * one. With a wiring seed it fixes every sign, connection and initial weight. */
#pragma once

#include "base/memory.h"
#include "network/layout.h"
#include "network/pairwise.h"
#include "partition/partition.h"

typedef enum { HEBB_LEARN_NONE, HEBB_POST_NOT_PRE, HEBB_PRE_NOT_POST } HebbLearningRule;

/* Each weight is drawn uniformly from low..high, in millionths. */
typedef struct {
    int32_t low, high;
} HebbWeight;

typedef struct HebbWiringRule HebbWiringRule;
typedef struct HebbProjection HebbProjection;

typedef struct {
    const HebbJob *job;
    const HebbNode *wiring; /* the job's network.wiring */
    int64_t primitives, total_cells;
    int64_t cells; /* that each primitive owns */
    int64_t
        shared_cells; /* the first cells of the next primitive, which are also part of this one's assembly */
    int64_t tiles;    /* in each primitive. Tile t of primitive p has the id p * tiles + t. */
    int words;        /* in the mask of a tile's cells */
    int64_t columns, rows; /* of the grid; 0 if there is none */
    double excitatory_share;
    bool exact_share;

    HebbLayout layout;
    HebbWeight weights[HEBB_RELATIONS][2]; /* by class, then by whether the sender inhibits */
    const HebbWiringRule *rule;
    HebbChance chances[HEBB_RELATIONS];         /* of generated wiring; all 0 for any other */
    int64_t connections;                        /* the most that the rule draws for one cell */
    double generated_synapses, stored_synapses; /* expected */
    HebbProjection *projections;
    int64_t projection_count;
} HebbNetwork;

/* The job must outlive the network. Call hebb_network_free even after a failure. */
HebbStatus hebb_network_create(const HebbJob *job, HebbNetwork *network);
void hebb_network_free(HebbNetwork *network);

/* The graph of related primitives, for the partition. */
HebbGraph hebb_network_graph(const HebbNetwork *network);

/* Which of a tile's cells are inhibitory, as a mask of network->words words. */
void hebb_network_signs(const HebbNetwork *network, uint64_t seed, int64_t tile, uint64_t *inhibitory);

HebbWeight hebb_weight_read(const HebbNode *node);
HebbLearningRule hebb_learning_rule(const char *name);

static inline uint64_t hebb_weight_key(uint64_t seed) {
    return hebb_random(seed, HEBB_PURPOSE('w', 'g', 'h', 't'), 0, 0).state;
}

static inline int32_t hebb_weight_draw(HebbWeight weight, uint64_t weight_key, int64_t source,
                                       int64_t target) {
    if (weight.low == weight.high)
        return weight.low;
    HebbRandom random = {hebb_mix(weight_key + (uint64_t)source * HEBB_GOLDEN) +
                         (uint64_t)target * HEBB_GOLDEN};
    return (int32_t)(weight.low + hebb_random_below(&random, (int64_t)weight.high - weight.low + 1));
}

static inline bool hebb_network_is_generated(const HebbNetwork *network) {
    return network->generated_synapses > 0;
}

/* A grid is cut into primitives only to share it out, and a ring's assemblies straddle them. */
static inline HebbClass hebb_network_class(const HebbNetwork *network, int64_t p, int64_t q) {
    return network->columns > 0 || network->shared_cells > 0 ? HEBB_WITHIN
                                                             : hebb_layout_relation(&network->layout, p, q);
}

static inline int64_t hebb_tile_primitive(const HebbNetwork *network, int64_t tile) {
    return network->tiles > 1 ? tile / network->tiles : tile; /* with == 1, GCC always divides */
}

/* Where a tile starts within its primitive. */
static inline int64_t hebb_tile_offset(const HebbNetwork *network, int64_t tile) {
    return (tile - hebb_tile_primitive(network, tile) * network->tiles) * HEBB_TILE_CELLS;
}

static inline int64_t hebb_tile_first_cell(const HebbNetwork *network, int64_t tile) {
    return hebb_tile_primitive(network, tile) * network->cells + hebb_tile_offset(network, tile);
}

static inline int hebb_tile_cells(const HebbNetwork *network, int64_t tile) {
    return (int)hebb_min(HEBB_TILE_CELLS, network->cells - hebb_tile_offset(network, tile));
}

/* A cell's tile, and its number there. */
static inline int64_t hebb_cell_tile(const HebbNetwork *network, int64_t cell, int *index) {
    const int64_t primitive = cell / network->cells, offset = cell - primitive * network->cells;
    *index = (int)(offset % HEBB_TILE_CELLS);
    return primitive * network->tiles + offset / HEBB_TILE_CELLS;
}
