/* Writes a network as SONATA, as libsonata reads it. All calls that take a file are collective. */
#pragma once

#include "engine/engine.h"
#include "io/h5.h"

/* The datasets in /spikes/POPULATION. */
#define HEBB_SONATA_TIMES "/timestamps"
#define HEBB_SONATA_IDS "/node_ids"

/* The root attributes of any SONATA file. */
void hebb_sonata_mark(const HebbH5 *file);

typedef struct {
    HebbRange primitives;
    bool has_indices; /* by which a reader finds a cell's edges; only for all the primitives */
} HebbSonataPart;

/* Writes the cells of some primitives, and every synapse into them, ordered by target and then by source.
 * Fails if the disk lacks the room. */
HebbStatus hebb_sonata_write_network(const HebbH5 *file, HebbEngine *engine, HebbSonataPart part);

/* About what that takes. */
double hebb_sonata_network_bytes(const HebbNetwork *network, HebbSonataPart part);

/* The edge populations, whose numbers are also their types: one for each projection, or in a job without
 * populations one for all the synapses. */
typedef struct {
    const char *name;
    const HebbPopulation *from, *to;
    const struct HebbProjection *projection; /* NULL for all */
} HebbSonataEdges;

int64_t hebb_sonata_edge_populations(const HebbNetwork *network);
HebbSonataEdges hebb_sonata_edges(const HebbNetwork *network, int64_t index);

/* Each population has a node type for its own parameters, and then one for each variant. This is the first;
 * for the population after the last, the number of types. */
int64_t hebb_sonata_first_type(const HebbPlan *plan, int population);

/* The keys of `cell` for a population's own type, which is 0 here, or for a later one. */
static inline const HebbNode *hebb_sonata_type_keys(const HebbPlan *plan, int population, int64_t type) {
    return type == 0 ? plan->network.populations[population].cell
                     : plan->cells[population].merged->children[type - 1];
}
