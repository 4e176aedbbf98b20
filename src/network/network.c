#include "network/network.h"

#include <inttypes.h>
#include <string.h>

#include "base/bits.h"
#include "base/fixed.h"
#include "config/limits.h"
#include "network/projection.h"
#include "network/wiring.h"

HebbWeight hebb_weight_read(const HebbNode *node) {
    return (HebbWeight){hebb_to_fixed(hebb_item(node, 0)->number.real),
                        hebb_to_fixed(hebb_item(node, hebb_item_count(node) - 1)->number.real)};
}

HebbLearningRule hebb_learning_rule(const char *name) {
    return strcmp(name, "post-not-pre") == 0   ? HEBB_POST_NOT_PRE
           : strcmp(name, "pre-not-post") == 0 ? HEBB_PRE_NOT_POST
                                               : HEBB_LEARN_NONE;
}

static HebbStatus read_sizes(HebbNetwork *network, const HebbNode *given) {
    const int64_t cells = hebb_get_int(given, "cells_per_primitive");
    const HebbNode *shared = hebb_find(given, "wiring.shared_cells"), *grid = hebb_find(given, "grid");
    if ((double)network->primitives * (double)cells > HEBB_MAX_CELLS)
        return hebb_fail_at(hebb_get(given, "primitives")->place,
                            "the network has more than %.0e cells, which is the limit; use fewer primitives",
                            HEBB_MAX_CELLS);
    network->shared_cells = shared ? shared->number.whole : 0;
    if (shared && network->shared_cells > 0 && (2 * network->shared_cells > cells || network->primitives < 3))
        return hebb_fail_at(shared->place,
                            "a ring needs at least 3 primitives, which share at most %" PRId64
                            " cells with each neighbour",
                            cells / 2);
    network->cells = cells - network->shared_cells;
    network->total_cells = network->primitives * network->cells;
    network->tiles = hebb_divide_up(network->cells, HEBB_TILE_CELLS);
    network->words = (int)hebb_divide_up(hebb_min(network->cells, HEBB_TILE_CELLS), 64);
    if (!grid)
        return HEBB_OK;
    network->columns = hebb_get_int(grid, "columns");
    network->rows = hebb_get_int(grid, "rows");
    if ((double)network->columns * (double)network->rows != (double)network->total_cells)
        return hebb_fail_at(
            grid->place,
            "the grid's columns * rows must equal primitives * cells_per_primitive, which is %" PRId64,
            network->total_cells);
    return HEBB_OK;
}

HebbStatus hebb_network_create(const HebbJob *job, HebbNetwork *network) {
    const HebbNode *given = hebb_get(job->root, "network");
    *network = (HebbNetwork){
        .job = job,
        .wiring = hebb_get(given, "wiring"),
        .primitives = job->primitives,
        .excitatory_share = hebb_get_real(given, "excitatory_share"),
        .exact_share = hebb_get_bool(given, "exact_share"),
        .rule = hebb_wiring_rule(hebb_get_string(given, "wiring.rule")),
    };
    HebbStatus status = read_sizes(network, given);
    if (status != HEBB_OK)
        return status;
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        const HebbNode *weights =
            hebb_get(hebb_get(given, "weights"), hebb_class_name(network->columns > 0 ? HEBB_WITHIN : c));
        network->weights[c][0] = hebb_weight_read(hebb_get(weights, "excitatory"));
        network->weights[c][1] = hebb_weight_read(hebb_get(weights, "inhibitory"));
    }
    HebbFaults faults = {0};
    if (hebb_faults_add(&faults, hebb_layout_create(job, &network->layout)))
        hebb_faults_add(&faults, network->rule->prepare(network));
    hebb_faults_add(&faults, hebb_projections_read(network));
    return hebb_faults_finish(&faults);
}

void hebb_network_free(HebbNetwork *network) {
    hebb_projections_free(network);
    hebb_layout_free(&network->layout);
    *network = (HebbNetwork){0};
}

static int64_t graph_degree(const void *context, int64_t primitive) {
    const HebbLayout *layout = context;
    return layout->rule->degree(layout, primitive);
}

static int64_t graph_neighbours(const void *context, int64_t primitive, int64_t *found) {
    const HebbLayout *layout = context;
    return layout->rule->related(layout, primitive, found);
}

HebbGraph hebb_network_graph(const HebbNetwork *network) {
    /* In units of one generated block, which costs the same whatever its probability. */
    const bool has_unrelated = network->chances[HEBB_UNRELATED].probability > 0;
    return (HebbGraph){
        .primitives = network->primitives,
        .context = &network->layout,
        .base_work = 1.5,
        .neighbour_work = network->chances[HEBB_RELATED].probability > 0 && !has_unrelated,
        .is_even = network->layout.is_computed || network->layout.compounds == 0,
        .max_degree = network->layout.max_degree,
        .degree = graph_degree,
        .neighbours = graph_neighbours,
    };
}

void hebb_network_signs(const HebbNetwork *network, uint64_t seed, int64_t tile, uint64_t *inhibitory) {
    HebbRandom random = hebb_random(seed, HEBB_PURPOSE('s', 'i', 'g', 'n'), 0, tile);
    const int cells = hebb_tile_cells(network, tile);
    memset(inhibitory, 0, (size_t)network->words * sizeof *inhibitory);
    if (!network->exact_share) {
        hebb_random_mask(&random, 1 - network->excitatory_share, cells, inhibitory);
        return;
    }
    /* Each tile takes its part of the primitive's share, so that the parts add up. */
    const double first = (double)hebb_tile_offset(network, tile), share = network->excitatory_share;
    const int64_t count = cells - (llround(share * (first + cells)) - llround(share * first));
    int64_t chosen[HEBB_TILE_CELLS];
    hebb_random_subset(&random, cells, count, chosen);
    for (int64_t i = 0; i < count; i++)
        hebb_set_bit(inhibitory, chosen[i]);
}
