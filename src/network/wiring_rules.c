/* The wiring rules that serve any model. */
#include "network/wiring_rules.h"

#include <math.h>
#include <string.h>

#include "config/model.h"

/* Fixed: each cell sends to exactly `connections` other cells, anywhere in the network. */
static HebbStatus prepare_fixed(HebbNetwork *network, const HebbNode *wiring) {
    const double wanted = hebb_get_real(wiring, "connections") *
                          (hebb_get_bool(wiring, "per_primitive") ? (double)network->primitives : 1);
    const HebbStatus status = hebb_wiring_check_room(wiring, "connections", wanted, network->total_cells - 1);
    if (status != HEBB_OK)
        return status;
    network->is_scattered = true;
    network->connections = (int64_t)wanted;
    network->stored_synapses = wanted * (double)network->total_cells;
    return HEBB_OK;
}

static void draw_fixed(HebbDraw *draw, int64_t cell) {
    HebbRandom random = hebb_draw_stream(draw, cell);
    const int64_t count = draw->network->connections;
    hebb_random_subset(&random, draw->network->total_cells - 1, count, draw->chosen);
    for (int64_t i = 0; i < count; i++)
        hebb_draw_connect(draw, cell, draw->chosen[i] + (draw->chosen[i] >= cell));
}

/* Equal in-degree: every cell receives `within` connections from its own primitive and `between` from the
 * rest. */
static HebbStatus prepare_equal(HebbNetwork *network, const HebbNode *wiring) {
    const int64_t within = hebb_get_int(wiring, "within"), between = hebb_get_int(wiring, "between");
    network->parameters = hebb_duplicate((int64_t[]){within, between}, 2, sizeof within);
    network->is_scattered = network->draws_by_receiver = true;
    network->connections = hebb_max(within, between);
    network->stored_synapses = (double)(within + between) * (double)network->total_cells;
    const HebbStatus status = hebb_wiring_check_room(wiring, "within", (double)within, network->cells - 1);
    return status == HEBB_OK ? hebb_wiring_check_room(wiring, "between", (double)between,
                                                      network->total_cells - network->cells)
                             : status;
}

static void draw_equal(HebbDraw *draw, int64_t cell) {
    const HebbNetwork *network = draw->network;
    const int64_t *counts = network->parameters, within = counts[0], between = counts[1];
    const int64_t first = cell - cell % network->cells, *chosen = draw->chosen;
    HebbRandom random = hebb_draw_stream(draw, cell);
    hebb_random_subset(&random, network->cells - 1, within, draw->chosen);
    for (int64_t i = 0; i < within; i++)
        hebb_draw_connect(draw, first + chosen[i] + (first + chosen[i] >= cell), cell);
    hebb_random_subset(&random, network->total_cells - network->cells, between, draw->chosen);
    for (int64_t i = 0; i < between; i++)
        hebb_draw_connect(draw, chosen[i] + (chosen[i] >= first ? network->cells : 0), cell);
}

/* Grid: each cell of a sheet sends to `connections` others in the square within `reach` of it. The edges wrap
 * around. */
static int64_t window(const HebbNetwork *network, int64_t side) {
    return hebb_min(2 * *(const int64_t *)network->parameters + 1, side);
}

static HebbStatus prepare_grid(HebbNetwork *network, const HebbNode *wiring) {
    if (network->columns == 0)
        return hebb_fail_at(wiring->place,
                            "the grid rule needs a sheet; add network.grid = { columns = ...; rows = ...; }");
    network->parameters = hebb_duplicate(&(int64_t){hebb_get_int(wiring, "reach")}, 1, sizeof(int64_t));
    network->connections = hebb_get_int(wiring, "connections");
    network->stored_synapses = (double)network->connections * (double)network->total_cells;
    return hebb_wiring_check_room(wiring, "connections", (double)network->connections,
                                  window(network, network->columns) * window(network, network->rows) - 1);
}

static void draw_grid(HebbDraw *draw, int64_t cell) {
    const HebbNetwork *network = draw->network;
    const int64_t columns = network->columns, rows = network->rows;
    const int64_t width = window(network, columns), height = window(network, rows);
    const int64_t centre = height / 2 * width + width / 2;
    HebbRandom random = hebb_draw_stream(draw, cell);
    hebb_random_subset(&random, width * height - 1, network->connections, draw->chosen);
    for (int64_t i = 0; i < network->connections; i++) {
        const int64_t place = draw->chosen[i] + (draw->chosen[i] >= centre);
        const int64_t column = (cell % columns + columns + place % width - width / 2) % columns;
        const int64_t row = (cell / columns + rows + place / width - height / 2) % rows;
        hebb_draw_connect(draw, cell, row * columns + column);
    }
}

/* Overlap: a ring of assemblies that share their edge cells. Each cell sends to `connections` others of its
 * own assembly. Each connection of a shared cell goes to either of its two assemblies with equal chance. */
static HebbStatus prepare_overlap(HebbNetwork *network, const HebbNode *wiring) {
    network->connections = hebb_get_int(wiring, "connections");
    network->stored_synapses = (double)network->connections * (double)network->total_cells;
    return hebb_wiring_check_room(wiring, "connections", (double)network->connections,
                                  network->cells + network->shared_cells - 1);
}

static void draw_overlap(HebbDraw *draw, int64_t cell) {
    const HebbNetwork *network = draw->network;
    const int64_t offset = cell % network->cells, size = network->cells + network->shared_cells;
    HebbRandom random = hebb_draw_stream(draw, cell);
    for (int64_t count = 0; count < network->connections;) {
        const bool to_previous = offset < network->shared_cells && hebb_random_below(&random, 2) == 1;
        const int64_t first = cell - offset + (to_previous ? network->total_cells - network->cells : 0);
        const int64_t target = (first + hebb_random_below(&random, size)) % network->total_cells;
        bool is_new = target != cell;
        for (int64_t i = 0; i < count; i++)
            is_new = is_new && draw->chosen[i] != target;
        if (!is_new)
            continue;
        draw->chosen[count++] = target;
        hebb_draw_connect(draw, cell, target);
    }
}

/* Pairwise: each possible connection exists independently, with a probability for each class.
 * See pairwise.h. */
/* Below this, four planes no longer hold the probability to 1%. */
#define LEAST_PROBABILITY 1e-9

static HebbStatus prepare_pairwise(HebbNetwork *network, const HebbNode *wiring) {
    const double primitives = (double)network->primitives,
                 reached = primitives * (double)hebb_layout_candidates(&network->layout),
                 related = fmin(network->layout.related_pairs, reached);
    /* Within a reach, the relatives may lie elsewhere, so there can always be unrelated pairs. */
    const double pairs[HEBB_RELATIONS] = {primitives, related,
                                          fmax(reached - related, network->layout.reach > 0)};
    HebbFaults faults = {0};
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        const HebbNode *mean = hebb_get(wiring, hebb_class_name(c));
        const int64_t room = network->cells - (c == HEBB_WITHIN);
        if (pairs[c] == 0 || mean->number.real == 0)
            continue;
        if (!hebb_faults_add(&faults, hebb_wiring_check_room(wiring, mean->name, mean->number.real, room)))
            continue;
        const double probability = mean->number.real / (double)room;
        if (probability < LEAST_PROBABILITY)
            hebb_faults_add(
                &faults,
                hebb_fail_at(mean->place,
                             "network.wiring.%s gives a probability below %g; use 0, or the fixed rule",
                             mean->name, LEAST_PROBABILITY));
        network->chances[c] = hebb_chance(probability, hebb_tile_cells(network, 0));
        network->generated_synapses += pairs[c] * (double)network->cells * mean->number.real;
    }
    return hebb_faults_finish(&faults);
}

static const HebbWiringRule rules[] = {
    {"fixed", prepare_fixed, draw_fixed, NULL},
    {"equal-in-degree", prepare_equal, draw_equal, NULL},
    {"grid", prepare_grid, draw_grid, NULL},
    {"overlap", prepare_overlap, draw_overlap, NULL},
    {"pairwise", prepare_pairwise, NULL, NULL},
    {"file", NULL, NULL, NULL}, /* whose synapses are given to the builder */
};

const HebbWiringRule *hebb_wiring_rule(const char *name) {
    for (size_t i = 0; i < HEBB_COUNT(rules); i++)
        if (strcmp(rules[i].name, name) == 0)
            return &rules[i];
    HEBB_FOR_OFFERED (model, i, wiring_rules)
        if (strcmp((*model)->wiring_rules[i]->name, name) == 0)
            return (*model)->wiring_rules[i];
    hebb_fatal("internal error: no model offers the wiring rule \"%s\"", name);
}
