/* Reads the file of the wiring, or of a projection, as synapses of the network. */
#pragma once

#include "io/import_cells.h"
#include "synapses/plan.h"

/* What is counted along the way, for the warnings. */
typedef enum {
    HEBB_EDGES_ROWS,
    HEBB_EDGES_SYNAPSES,
    HEBB_EDGES_WITH_WEIGHT,
    HEBB_EDGES_WITH_DELAY,
    HEBB_EDGES_WEIGHTLESS, /* too weak to be held */
    HEBB_EDGES_TOO_QUICK,  /* whose delay is below a step */
    HEBB_EDGES_OFF_GRID,
    HEBB_EDGES_SLOW,        /* whose delay is more than a step */
    HEBB_EDGES_MULTIPLE,    /* whose nsyns is not 1 */
    HEBB_EDGES_TURNED,      /* whose type has made a positive weight negative */
    HEBB_EDGES_BEYOND_RULE, /* whose weight is above what their learning rule gives */
    HEBB_EDGE_COUNTS
} HebbEdgeCount;

typedef struct {
    const HebbSynapsePlan *plan;
    const HebbNetwork *network;
    const struct HebbProjection *projection; /* NULL for the wiring */
    uint64_t key;                            /* to what the projection draws for a row that leaves it out */
    HebbRowReader rows;
    HebbIdSpace ends[2];
    int64_t counts[HEBB_EDGE_COUNTS];
} HebbEdgeReader;

/* Call hebb_edges_close even after a failure. Collective. */
HebbStatus hebb_edges_open(HebbEdgeReader *reader, const HebbTeam *team, const HebbSynapsePlan *plan,
                           const struct HebbProjection *projection, uint64_t wiring_seed);
void hebb_edges_close(HebbEdgeReader *reader);

typedef struct {
    HebbSynapse synapse;
    int64_t row; /* its number, for errors */
} HebbEdge;

enum { HEBB_EDGES_AT_ONCE = 256 };

/* Gives the synapses of the next row or rows, or none at the end of this rank's share. */
HebbStatus hebb_edges_next(HebbEdgeReader *reader, HebbEdge edges[HEBB_EDGES_AT_ONCE], int *count);

/* Once all ranks are at the end, warns of all that was not taken as it stood. Collective. */
void hebb_edges_warn(const HebbEdgeReader *reader);
