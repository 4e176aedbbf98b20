/* Groups of cells: what is stimulated, recorded or scored. Each function adds to `cells` and sorts it. */
#pragma once

#include "network/domain.h"

/* Reads the keys `primitives`, `cells`, `ids` and `rectangle` of a group in the job. */
HebbStatus hebb_group_read(const HebbNetwork *network, const HebbNode *given, HebbRanges *cells);

/* The same, but it need not make a range for each primitive: it may give whole primitives, and set `*span` to
 * the cells that count in each. Otherwise that is empty. */
HebbStatus hebb_group_read_briefly(const HebbNetwork *network, const HebbNode *given, HebbRanges *cells,
                                   HebbRange *span);

/* The cells of some primitives; of each, just the `span` if it is not NULL. */
HebbStatus hebb_group_of_primitives(const HebbNetwork *network, const HebbNode *primitives,
                                    const HebbNode *span, HebbRanges *cells);

/* The whole assemblies of the primitives, with any cells that they share with their neighbours. */
void hebb_group_of_assemblies(const HebbNetwork *network, const HebbRanges *primitives, HebbRanges *cells);

/* Those of a group that are in a population. */
void hebb_group_in_population(const HebbRanges *group, const HebbPopulation *population, HebbRanges *cells);

/* Steps through the cells of a group that one rank owns, a stretch within one tile at a time:
 *     for (HebbGroupWalk walk = hebb_group_walk(...); hebb_group_next(&walk);) */
typedef struct {
    int64_t first, end; /* the stretch's cells */
    int64_t local_tile; /* the tile's number on the rank */
    int offset;         /* of `first` in the tile */

    const HebbDomain *domain;
    const HebbRanges *cells;
    HebbRange span; /* if not empty, only these cells of each primitive count */
    int64_t range, local_primitive, lookups;
} HebbGroupWalk;

static inline HebbGroupWalk hebb_group_walk(const HebbDomain *domain, const HebbRanges *cells) {
    return (HebbGroupWalk){.domain = domain, .cells = cells};
}

bool hebb_group_next(HebbGroupWalk *walk);
