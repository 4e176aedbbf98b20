#include "io/sonata.h"

#include "io/edge_index.h"
#include "io/sonata_table.h"
#include "network/projection.h"

void hebb_sonata_mark(const HebbH5 *file) {
    hebb_h5_put(file, "/", "magic", H5T_NATIVE_UINT32, 1, (uint32_t[]){0x0a7a});
    hebb_h5_put(file, "/", "version", H5T_NATIVE_UINT32, 2, (uint32_t[]){0, 1});
}

int64_t hebb_sonata_edge_populations(const HebbNetwork *network) {
    return network->job->has_populations ? network->projection_count : 1;
}

HebbSonataEdges hebb_sonata_edges(const HebbNetwork *network, int64_t index) {
    if (!network->job->has_populations)
        return (HebbSonataEdges){network->populations->name, network->populations, network->populations,
                                 NULL};
    const HebbProjection *projection = &network->projections[index];
    const HebbSet *set = &network->sets[projection->set];
    return (HebbSonataEdges){projection->name, set->from, set->to, projection};
}

int64_t hebb_sonata_first_type(const HebbPlan *plan, int population) {
    int64_t type = 0;
    for (int p = 0; p < population; p++)
        type += 1 + plan->cells[p].variant_count;
    return type;
}

double hebb_sonata_network_bytes(const HebbNetwork *network, HebbSonataPart part) {
    double bytes = HEBB_NODE_BYTES * (double)(hebb_primitive_first_cell(network, part.primitives.end) -
                                              hebb_primitive_first_cell(network, part.primitives.first));
    for (int64_t i = 0; i < hebb_sonata_edge_populations(network); i++) {
        const HebbSonataEdges edges = hebb_sonata_edges(network, i);
        const HebbRange targets = hebb_sonata_cells(network, edges.to, part.primitives);
        const double all = edges.projection ? network->sets[edges.projection->set].synapses
                                            : network->generated_synapses + network->stored_synapses,
                     count = all * (double)(targets.end - targets.first) / (double)edges.to->total_cells;
        /* Most jobs without populations have no delays. */
        bytes += count * (HEBB_EDGE_BYTES - 8 * !edges.projection);
        if (part.has_indices)
            bytes += HEBB_INDEX_ROW_BYTES *
                     (count + (double)(edges.from->total_cells + 2 * edges.to->total_cells));
    }
    return bytes;
}

static HebbStatus write_indices(const HebbH5 *file, const HebbNetwork *network) {
    HebbStatus status = HEBB_OK;
    hebb_h5_share_writes(file);
    for (int64_t i = 0; i < hebb_sonata_edge_populations(network) && status == HEBB_OK; i++) {
        const HebbSonataEdges edges = hebb_sonata_edges(network, i);
        status = hebb_edge_index_write(file, edges.name, "target_node_id", "target_to_source",
                                       edges.to->total_cells);
        if (status == HEBB_OK)
            status = hebb_edge_index_write(file, edges.name, "source_node_id", "source_to_target",
                                           edges.from->total_cells);
    }
    return status;
}

HebbStatus hebb_sonata_write_network(const HebbH5 *file, HebbEngine *engine, HebbSonataPart part) {
    const HebbNetwork *network = &hebb_engine_plan(engine)->network;
    HebbStatus status = HEBB_OK;
    hebb_sonata_mark(file);
    for (int p = 0; p < network->population_count && status == HEBB_OK; p++)
        status = hebb_sonata_write_nodes(file, engine, p, part.primitives);
    for (int64_t i = 0; i < hebb_sonata_edge_populations(network) && status == HEBB_OK; i++)
        status = hebb_sonata_write_edges(file, engine, i, part.primitives);
    return status == HEBB_OK && part.has_indices ? write_indices(file, network) : status;
}
