/* Explicit links from part of some primitives to part of others. */
#pragma once

#include "network/network.h"

typedef enum {
    HEBB_PROJECT_ALL,
    HEBB_PROJECT_PAIRWISE,
    HEBB_PROJECT_FIXED,
    HEBB_PROJECT_EQUAL_IN_DEGREE,
    HEBB_PROJECT_ONE_TO_ONE,
    HEBB_PROJECT_FILE
} HebbProjectionRule;

typedef enum { HEBB_PAIRS_ALL, HEBB_PAIRS_WITHIN, HEBB_PAIRS_BETWEEN } HebbPairs;

/* Each value is drawn uniformly from low..high. */
typedef struct {
    double low, high;
} HebbSpread;

typedef struct HebbProjection {
    const HebbNode *given;
    char *name;
    int64_t number;      /* with the seed, decides its draws */
    HebbRanges from, to; /* cells, each in one population */
    HebbProjectionRule rule;
    HebbPairs pairs;
    bool self_connections;
    bool is_plain;    /* it shares a set with others: see sets.h */
    bool has_windows; /* its connections are those of windows.h */
    double probability, synapses;
    int64_t connections;
    HebbInputFile file;
    HebbSpread weight;         /* NaN if it is left to the file */
    HebbSpread delay;          /* in steps, to be rounded */
    HebbRanges open;           /* steps */
    const char *learning_rule; /* NULL if it does not learn */
    uint16_t set;
} HebbProjection;

HebbStatus hebb_projections_read(HebbNetwork *network);
void hebb_projections_free(HebbNetwork *network);

/* NULL, with the error set, if none has this name. */
const HebbProjection *hebb_projection_find(const HebbNetwork *network, const char *name);

static inline const HebbPopulation *hebb_projection_population(const HebbNetwork *network,
                                                               const HebbRanges *cells) {
    return hebb_cell_population(network, cells->count > 0 ? cells->ranges->first : 0);
}

/* The cells at a projection's other end that a cell may connect with, by `pairs` and `self_connections`:
 * those in `within`, but not in `hole`. The hole lies inside, and may be empty. */
typedef struct {
    HebbRange within, hole;
} HebbPartners;

static inline HebbPartners hebb_projection_partners(const HebbProjection *projection,
                                                    const HebbPopulation *own, int64_t cell,
                                                    const HebbPopulation *other) {
    const HebbRange all = {.first = other->first_cell, .end = other->first_cell + other->total_cells};
    HebbPartners partners = {all, {.first = all.first, .end = all.first}};
    if (projection->pairs != HEBB_PAIRS_ALL) {
        const int64_t first =
            hebb_min(all.first + (cell - own->first_cell) / own->cells * other->cells, all.end);
        const HebbRange same = {.first = first, .end = hebb_min(first + other->cells, all.end)};
        if (projection->pairs == HEBB_PAIRS_BETWEEN)
            return (HebbPartners){all, same};
        partners = (HebbPartners){same, {.first = first, .end = first}};
    }
    if (own == other && !projection->self_connections)
        partners.hole = (HebbRange){.first = cell, .end = cell + 1};
    return partners;
}

/* A projection's key to the two calls below. */
static inline uint64_t hebb_projection_key(const HebbProjection *projection, uint64_t weight_key) {
    return hebb_mix(weight_key + (uint64_t)projection->number + 1);
}

static inline double hebb_spread_draw(HebbSpread spread, uint64_t key, int64_t source, int64_t target) {
    if (spread.low == spread.high)
        return spread.low;
    HebbRandom random = {hebb_mix(key + (uint64_t)source * HEBB_GOLDEN) + (uint64_t)target * HEBB_GOLDEN};
    return spread.low + (spread.high - spread.low) * hebb_random_uniform(&random);
}

/* A synapse with the weight and the delay that the projection draws for these cells. */
HebbSynapse hebb_projection_synapse(const HebbNetwork *network, const HebbProjection *projection,
                                    uint64_t key, int64_t source, int64_t target);
