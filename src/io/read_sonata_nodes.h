/* A population of SONATA nodes, as stretches of nodes that are alike. */
#pragma once

#include "config/node.h"
#include "io/h5.h"

typedef struct {
    int64_t count;
    int64_t type;
    HebbNode *own; /* a group of the numbers in the nodes' own dynamics_params */
} HebbNodeStretch;

typedef struct {
    int64_t count, first_id;
    HebbNodeStretch *stretches;
    int64_t stretch_count, stretch_capacity;
} HebbNodes;

/* For one process. Call hebb_sonata_nodes_free even after a failure. */
HebbStatus hebb_sonata_nodes_read(const HebbH5 *file, const char *population, HebbNodes *nodes);
void hebb_sonata_nodes_free(HebbNodes *nodes);
