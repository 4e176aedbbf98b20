#include "network/read.h"

#include <inttypes.h>
#include <math.h>

#include "config/limits.h"
#include "network/projection.h"
#include "network/sets.h"
#include "network/wiring_rules.h"

static HebbStatus read_sizes(HebbNetwork *network, const HebbNode *given) {
    const int64_t cells = hebb_get_int(given, "cells_per_primitive");
    const HebbNode *shared = hebb_find(given, "wiring.shared_cells"), *grid = hebb_find(given, "grid");
    if ((double)network->primitives * (double)cells > HEBB_MAX_CELLS)
        return hebb_fail_at(network->size_place,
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
    network->total_tiles = network->primitives * network->tiles;
    network->populations = hebb_allocate(network->population_count = 1, sizeof *network->populations);
    *network->populations = (HebbPopulation){.name = "cells",
                                             .cell = hebb_get(network->job->root, "cell"),
                                             .primitives = network->primitives,
                                             .total_cells = network->total_cells,
                                             .cells = network->cells,
                                             .tiles = network->tiles};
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

static void read_populations(HebbNetwork *network) {
    const HebbJob *job = network->job;
    network->populations =
        hebb_allocate(network->population_count = job->population_count, sizeof *network->populations);
    for (int p = 0; p < job->population_count; p++) {
        const HebbPopulationSize *size = &job->populations[p];
        network->populations[p] = (HebbPopulation){
            size->name,           size->cell,           size->first_primitive,
            network->total_cells, network->total_tiles, size->primitives,
            size->total_cells,    size->cells,          hebb_divide_up(size->cells, HEBB_TILE_CELLS)};
        network->total_cells += size->total_cells;
        network->total_tiles += size->primitives * network->populations[p].tiles;
        network->words =
            (int)hebb_max(network->words, hebb_divide_up(hebb_min(size->cells, HEBB_TILE_CELLS), 64));
    }
    network->cells = network->populations->cells;
    network->tiles = network->populations->tiles;
}

static HebbStatus read_wiring(HebbNetwork *network, const HebbNode *given, const HebbNode *wiring) {
    const HebbNode *lesion = hebb_find(given, "lesion");
    network->file = hebb_input_file_read(wiring, "path");
    network->default_weight = hebb_real_or(wiring, "default_weight", NAN);
    network->lesion.is_given = lesion;
    network->lesion.keeps_lucky = hebb_is(lesion, "keep", "lucky");
    network->lesion.lucky_share = hebb_real_or(lesion, "lucky_share", 0);
    const HebbStatus status = read_sizes(network, given);
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        const HebbNode *weights =
            hebb_get(hebb_get(given, "weights"), hebb_class_name(network->columns > 0 ? HEBB_WITHIN : c));
        network->weights[c][0] = hebb_weight_read(hebb_get(weights, "excitatory"));
        network->weights[c][1] = hebb_weight_read(hebb_get(weights, "inhibitory"));
    }
    return status;
}

HebbStatus hebb_network_read(const HebbJob *job, HebbNetwork *network) {
    static const HebbWiringRule no_wiring = {.name = "none"};
    const HebbNode *given = hebb_get(job->root, "network"), *wiring = hebb_find(given, "wiring");
    *network = (HebbNetwork){
        .job = job,
        .place = given->place,
        .size_place = hebb_get(given, wiring ? "primitives" : "populations")->place,
        .seed = hebb_int_or(given, "seed", -1),
        .primitives = job->primitives,
        .excitatory_share = hebb_real_or(given, "excitatory_share", 1),
        .exact_share = hebb_int_or(given, "exact_share", false),
        .rule = wiring ? hebb_wiring_rule(hebb_get_string(wiring, "rule")) : &no_wiring,
    };
    if (!wiring)
        read_populations(network);
    const HebbStatus status = wiring ? read_wiring(network, given, wiring) : HEBB_OK;
    if (status != HEBB_OK)
        return status;
    HebbFaults faults = {0};
    if (hebb_faults_add(&faults, hebb_layout_create(job, &network->layout)) && network->rule->prepare)
        hebb_faults_add(&faults, network->rule->prepare(network, wiring));
    if (hebb_faults_add(&faults, hebb_projections_read(network)))
        hebb_faults_add(&faults, hebb_sets_make(network));
    return hebb_faults_finish(&faults);
}

void hebb_network_free(HebbNetwork *network) {
    hebb_projections_free(network);
    hebb_layout_free(&network->layout);
    free(network->sets);
    free(network->parameters);
    free(network->populations);
    *network = (HebbNetwork){0};
}
