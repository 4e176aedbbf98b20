/* METIS cuts the graph of primitives into parts of equal work with few synapses between them. Every rank
 * keeps the table of owners: 12 bytes for each primitive of the whole network. */
#include <math.h>
#include <metis.h>
#include <signal.h>

#include "base/memory.h"
#include "partition/partition.h"

extern const HebbPartitionMethod hebb_partition_graph;

HebbPartition hebb_partition_from_table(int64_t primitives, int ranks, int32_t *owners) {
    HebbPartition partition = {
        .method = &hebb_partition_graph,
        .primitives = primitives,
        .ranks = ranks,
        .starts = hebb_allocate(ranks + 1, sizeof(int64_t)),

        .members = hebb_allocate(primitives, sizeof(int32_t)),
        .indices = hebb_allocate(primitives, sizeof(int32_t)),
    };
    partition.owners = owners;
    for (int64_t p = 0; p < primitives; p++)
        partition.indices[p] = (int32_t)partition.starts[owners[p] + 1]++;
    for (int rank = 0; rank < ranks; rank++)
        partition.starts[rank + 1] += partition.starts[rank];
    for (int64_t p = 0; p < primitives; p++)
        partition.members[partition.starts[owners[p]] + partition.indices[p]] = (int32_t)p;
    return partition;
}

/* Whole weights for the edges, whose sum must fit 32 bits. NULL if they are all alike. */
static idx_t *weigh_edges(const HebbGraph *graph, int64_t entries, int64_t *neighbours) {
    if (!graph->has_strengths)
        return NULL;
    double *strengths = hebb_allocate(entries, sizeof *strengths), total = 0;
    for (int64_t p = 0, first = 0; p < graph->primitives; p++)
        first += graph->neighbours(graph->context, p, neighbours, strengths + first);
    for (int64_t i = 0; i < entries; i++)
        total += strengths[i];
    idx_t *weights = hebb_allocate(entries, sizeof *weights);
    for (int64_t i = 0; i < entries; i++)
        weights[i] = 1 + (idx_t)(fmin(1, 1e9 / total) * strengths[i]);
    free(strengths);
    return weights;
}

static bool run_metis(const HebbGraph *graph, int64_t entries, idx_t parts, int32_t *owners) {
    idx_t vertices = (idx_t)graph->primitives, constraints = 1, edges_cut = 0;
    idx_t *starts = hebb_allocate(vertices + 1, sizeof *starts),
          *adjacent = hebb_allocate(entries, sizeof *adjacent);
    idx_t *weights = hebb_allocate(vertices, sizeof *weights),
          *found = hebb_allocate(vertices, sizeof *found);
    int64_t *neighbours = hebb_allocate(graph->max_degree, sizeof *neighbours);
    idx_t *edge_weights = weigh_edges(graph, entries, neighbours);
    const double total_work = hebb_graph_total_work(graph);
    const double scale = fmin(1e9, 100.0 * vertices) / total_work; /* the weights' sum must fit 32 bits */
    for (idx_t p = 0; p < vertices; p++) {
        const idx_t degree = (idx_t)graph->neighbours(graph->context, p, neighbours, NULL);
        for (idx_t i = 0; i < degree; i++)
            adjacent[starts[p] + i] = (idx_t)neighbours[i];
        starts[p + 1] = starts[p] + degree;
        weights[p] = 1 + (idx_t)(scale * graph->work(graph->context, p, &(int64_t){0}));
    }

    /* METIS takes SIGTERM for its own error signal, and puts the old handler back without its flags. */
    struct sigaction handler;
    sigaction(SIGTERM, NULL, &handler);
    const int outcome = METIS_PartGraphKway(&vertices, &constraints, starts, adjacent, weights, NULL,
                                            edge_weights, &parts, NULL, NULL, NULL, &edges_cut, found);
    sigaction(SIGTERM, &handler, NULL);

    for (idx_t p = 0; p < vertices; p++)
        owners[p] = (int32_t)found[p];
    free(edge_weights);
    free(neighbours);
    free(found);
    free(weights);
    free(adjacent);
    free(starts);
    return outcome == METIS_OK;
}

static HebbStatus cut(HebbPartition *partition, const HebbGraph *graph) {
    const int ranks = partition->ranks;
    int64_t entries = 0;
    for (int64_t p = 0; p < graph->primitives && graph->primitives <= HEBB_MOST_GRAPH_ENTRIES; p++)
        entries += graph->degree(graph->context, p);
    if (graph->primitives > HEBB_MOST_GRAPH_ENTRIES || entries > HEBB_MOST_GRAPH_ENTRIES)
        return hebb_fail(HEBB_BAD_INPUT,
                         "the graph method takes at most %d primitives and %d related pairs; use "
                         "partition.method = \"block\"",
                         HEBB_MOST_GRAPH_ENTRIES, HEBB_MOST_GRAPH_ENTRIES / 2);

    int32_t *owners = hebb_allocate(graph->primitives, sizeof *owners);
    /* With only a few primitives for each rank, METIS leaves parts empty and complains on standard output. */
    if (ranks == 1 || entries == 0 || graph->primitives < INT64_C(8) * ranks) {
        HebbPartition runs;
        hebb_partition_create(hebb_partition_method("block"), graph, ranks, &runs);
        for (int64_t p = 0; p < graph->primitives; p++)
            owners[p] = hebb_partition_owner(&runs, p);
        hebb_partition_free(&runs);
    } else if (!run_metis(graph, entries, ranks, owners)) {
        free(owners);
        return hebb_fail(HEBB_FAILED,
                         "METIS could not partition the network; use partition.method = \"block\"");
    }
    *partition = hebb_partition_from_table(graph->primitives, ranks, owners);
    return HEBB_OK;
}

static int locate(const HebbPartition *partition, int64_t primitive, int64_t *index) {
    *index = partition->indices[primitive];
    return partition->owners[primitive];
}

static int64_t member(const HebbPartition *partition, int rank, int64_t index) {
    return partition->members[partition->starts[rank] + index];
}

const HebbPartitionMethod hebb_partition_graph = {
    .name = "graph", .keeps_table = true, .cut = cut, .locate = locate, .member = member};
