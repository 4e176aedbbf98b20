/* Explicit links from part of some primitives to part of others. */
#pragma once

#include "network/domain.h"
#include "network/wiring.h"

typedef enum {
    HEBB_PROJECT_ALL,
    HEBB_PROJECT_PAIRWISE,
    HEBB_PROJECT_FIXED,
    HEBB_PROJECT_ONE_TO_ONE
} HebbProjectionRule;

typedef struct HebbProjection {
    HebbRanges from, to; /* cells */
    HebbWeight weight;
    HebbProjectionRule rule;
    double probability;
    int64_t connections;
    uint8_t set;
} HebbProjection;

HebbStatus hebb_projections_read(HebbNetwork *network);
void hebb_projections_free(HebbNetwork *network);

/* Draws all the projections' synapses whose senders a rank owns. */
void hebb_projections_draw(HebbDraw *draw, const HebbDomain *domain);
