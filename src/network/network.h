/* What a job says about cells and connections. A network is small and read-only: threads and trials share
 * one. With a wiring seed it fixes every sign, connection and initial weight. */
#pragma once

#include "base/fixed.h"
#include "base/memory.h"
#include "network/layout.h"
#include "network/pairwise.h"
#include "partition/partition.h"

/* Each weight is drawn uniformly from low..high, in millionths. */
typedef struct {
    int32_t low, high;
} HebbWeight;

/* A run of primitives of one size and one cell model. Ids run on from one population to the next. */
typedef struct {
    const char *name;
    const HebbNode *cell; /* its group of the job, for the cell model to read */
    int64_t first_primitive, first_cell, first_tile;
    int64_t primitives, total_cells;
    int64_t cells, tiles; /* in each primitive, though the last may have fewer cells */
} HebbPopulation;

/* Synapses come in sets: see sets.h. */
enum {
    HEBB_SET_WIRING,
    HEBB_SET_FIXED,
    HEBB_SET_LEARNING,
    HEBB_SET_BITS = 7, /* of a set that is held in blocks */
    HEBB_MOST_SETS = 1 << HEBB_SET_BITS
};

typedef struct {
    int64_t source, target; /* cells */
    int32_t weight;         /* in millionths */
    uint16_t set;
    bool inhibitory; /* which a weight of 0 does not tell */
    bool is_real;    /* it has `real` too: its weight, for cells that do not count in millionths */
    float real;
    uint16_t delay; /* in steps; 0 stands for 1 */
} HebbSynapse;

/* Sets the weight in both its forms, and the sign. */
static inline void hebb_synapse_set_weight(HebbSynapse *synapse, double weight) {
    synapse->weight = (int32_t)(weight * HEBB_ONE + copysign(0.5, weight));
    synapse->real = (float)weight;
    synapse->is_real = true;
    synapse->inhibitory = signbit(weight);
}

static inline double hebb_synapse_weight(const HebbSynapse *synapse) {
    return synapse->is_real ? synapse->real : hebb_from_fixed(synapse->weight);
}

typedef struct {
    void (*add)(void *context, const HebbSynapse *synapse);
    void *context;
} HebbSink;

typedef struct {
    const HebbJob *job;
    HebbPlace place, size_place; /* of the job's `network`, and of its size */
    HebbPopulation *populations;
    int population_count;
    int64_t primitives, total_cells, total_tiles;
    int64_t cells, tiles;  /* in each primitive, for the wiring and layouts, which need a single population */
    int64_t shared_cells;  /* the first cells of the next primitive, which are also in this one's assembly */
    int words;             /* in the mask of a tile's cells */
    int64_t columns, rows; /* of the grid; 0 if there is none */
    double excitatory_share;
    bool exact_share;
    int64_t seed; /* of signs, wiring and weights; -1 if it follows that of the run or trial */

    HebbLayout layout;
    HebbWeight weights[HEBB_RELATIONS][2]; /* by class, then by whether the sender inhibits */
    const struct HebbWiringRule *rule;
    void *parameters;                   /* the rule's own: one block, given to free() */
    HebbChance chances[HEBB_RELATIONS]; /* of generated wiring; all 0 for any other */
    bool is_scattered;                  /* the rule spreads a cell's connections over the whole network */
    bool draws_by_receiver;             /* a cell draws the synapses that end on it */
    int64_t connections;                /* the most that the rule draws for one cell */
    HebbInputFile file;                 /* of synapses */
    double default_weight;              /* for those; NaN if there is none */
    struct {
        bool is_given, keeps_lucky;
        double lucky_share;
    } lesion;
    struct HebbProjection *projections;
    int64_t projection_count;
    struct HebbSet *sets;
    int set_count;
    struct HebbPrimitiveLinks *links;           /* NULL but on the rank that cuts a graph */
    double generated_synapses, stored_synapses; /* expected */
} HebbNetwork;

/* The graph of related or linked primitives, for the partition. */
HebbGraph hebb_network_graph(const HebbNetwork *network);

/* Which of a tile's cells are inhibitory, as a mask of network->words words. */
void hebb_network_signs(const HebbNetwork *network, uint64_t seed, int64_t tile, uint64_t *inhibitory);

HebbWeight hebb_weight_read(const HebbNode *node);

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

/* Whether it has pairwise wiring: see pairwise.h. */
static inline bool hebb_network_is_generated(const HebbNetwork *network) {
    return network->generated_synapses > 0 && !network->job->has_populations;
}

/* A grid is cut into primitives only to share it out, and a ring's assemblies straddle them. */
static inline HebbClass hebb_network_class(const HebbNetwork *network, int64_t p, int64_t q) {
    return network->columns > 0 || network->shared_cells > 0 ? HEBB_WITHIN
                                                             : hebb_layout_relation(&network->layout, p, q);
}

/* The population that has a primitive, a cell or a tile.
 * `first` is the member that holds each one's first. */
#define HEBB_POPULATION_OF(name, first)                                                                      \
    static inline const HebbPopulation *hebb_##name##_population(const HebbNetwork *network, int64_t id) {   \
        const HebbPopulation *population = network->populations + network->population_count - 1;             \
        while (population->first > id && population > network->populations)                                  \
            population--;                                                                                    \
        return population;                                                                                   \
    }
HEBB_POPULATION_OF(primitive, first_primitive)
HEBB_POPULATION_OF(cell, first_cell)
HEBB_POPULATION_OF(tile, first_tile)

static inline bool hebb_population_has_tile(const HebbPopulation *population, int64_t tile) {
    return (uint64_t)(tile - population->first_tile) < (uint64_t)(population->primitives * population->tiles);
}

/* The primitive of a population, counted from its first, that has the population's tile number `tile`. */
static inline int64_t hebb_population_primitive(const HebbPopulation *population, int64_t tile) {
    return population->tiles > 1 ? tile / population->tiles : tile; /* with == 1, GCC always divides */
}

static inline int64_t hebb_tile_primitive(const HebbNetwork *network, int64_t tile) {
    const HebbPopulation *population = hebb_tile_population(network, tile);
    return population->first_primitive + hebb_population_primitive(population, tile - population->first_tile);
}

static inline int64_t hebb_primitive_first_tile(const HebbNetwork *network, int64_t primitive) {
    const HebbPopulation *population = hebb_primitive_population(network, primitive);
    return population->first_tile + (primitive - population->first_primitive) * population->tiles;
}

/* For the primitive after the last, the number of cells. */
static inline int64_t hebb_primitive_first_cell(const HebbNetwork *network, int64_t primitive) {
    const HebbPopulation *population = hebb_primitive_population(network, primitive);
    return population->first_cell +
           hebb_min((primitive - population->first_primitive) * population->cells, population->total_cells);
}

static inline int64_t hebb_cell_primitive(const HebbNetwork *network, int64_t cell) {
    const HebbPopulation *population = hebb_cell_population(network, cell);
    return population->first_primitive + (cell - population->first_cell) / population->cells;
}

/* Where a tile starts within its primitive. */
static inline int64_t hebb_tile_offset(const HebbNetwork *network, int64_t tile) {
    const HebbPopulation *population = hebb_tile_population(network, tile);
    tile -= population->first_tile;
    return (tile - hebb_population_primitive(population, tile) * population->tiles) * HEBB_TILE_CELLS;
}

static inline int64_t hebb_tile_first_cell(const HebbNetwork *network, int64_t tile) {
    const HebbPopulation *population = hebb_tile_population(network, tile);
    return population->first_cell +
           hebb_population_primitive(population, tile - population->first_tile) * population->cells +
           hebb_tile_offset(network, tile);
}

static inline int hebb_tile_cells(const HebbNetwork *network, int64_t tile) {
    const HebbPopulation *population = hebb_tile_population(network, tile);
    return (int)hebb_min(hebb_min(HEBB_TILE_CELLS, population->cells - hebb_tile_offset(network, tile)),
                         population->first_cell + population->total_cells -
                             hebb_tile_first_cell(network, tile));
}

/* A cell's tile, and its number there. */
static inline int64_t hebb_cell_tile(const HebbNetwork *network, int64_t cell, int *index) {
    const HebbPopulation *population = hebb_cell_population(network, cell);
    const int64_t primitive = (cell - population->first_cell) / population->cells,
                  offset = cell - population->first_cell - primitive * population->cells;
    *index = (int)(offset % HEBB_TILE_CELLS);
    return population->first_tile + primitive * population->tiles + offset / HEBB_TILE_CELLS;
}
