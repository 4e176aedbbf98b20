
#include <inttypes.h>

#include "models/webs/census.h"

enum { LEAST_BLOCK = 2, MOST_BLOCK = 4 };

HebbStatus hebb_web_origin_check(const HebbCondition *condition, int64_t spare) {
    const HebbNetwork *network = &condition->setup.plan.network;
    const HebbWebSettings *given = condition->data;
    const HebbNode *webs = hebb_get(condition->job->root, "webs"), *listed = given->start_cells;
    const bool by_blocks = given->by_blocks;
    const int64_t side = by_blocks ? MOST_BLOCK : given->window;
    const int64_t size = listed ? hebb_item_count(listed) : by_blocks ? side * side : given->start_size;
    if (side > hebb_min(network->columns, network->rows))
        return hebb_fail_at(hebb_get(webs, by_blocks ? "start" : "window")->place,
                            "this start needs a network.grid of at least %" PRId64 " columns and rows", side);
    const int64_t room = hebb_min(network->total_cells - spare, side > 0 ? side * side : INT64_MAX);
    if (size > room)
        return hebb_fail_at(hebb_get(webs, listed ? "cells" : "start_size")->place,
                            "a start of %" PRId64 " cells is too large, as there is room for %" PRId64
                            "; start from fewer, or use more cells",
                            size, hebb_max(room, 0));
    if (listed && !hebb_lists_whole_numbers(listed, network->total_cells - 1))
        return hebb_fail_at(listed->place, "webs.cells must be a list of cells, from 0 to %" PRId64,
                            network->total_cells - 1);
    return HEBB_OK;
}

/* Adds cell number `place` of the square of the grid that has this corner and side. */
static void add_from_square(HebbRanges *cells, const HebbNetwork *network, int64_t corner, int64_t side,
                            int64_t place) {
    const int64_t column = (corner + place % side) % network->columns,
                  row = (corner / network->columns + place / side) % network->rows;
    hebb_ranges_add(cells, row * network->columns + column, row * network->columns + column + 1);
}

static void add_random(HebbRanges *cells, const HebbNetwork *network, const HebbWebSettings *webs,
                       uint64_t seed) {
    const int64_t size = webs->start_size, side = webs->window;
    HebbRandom random = hebb_random(seed, HEBB_PURPOSE('w', 'e', 'b', 's'), 0, 0);
    const int64_t corner = hebb_random_below(&random, network->total_cells);
    int64_t *chosen = hebb_allocate(size, sizeof *chosen);
    hebb_random_subset(&random, side > 0 ? side * side : network->total_cells, size, chosen);
    for (int64_t i = 0; i < size; i++) {
        if (side > 0)
            add_from_square(cells, network, corner, side, chosen[i]);
        else
            hebb_ranges_add(cells, chosen[i], chosen[i] + 1);
    }
    free(chosen);
}

HebbRanges hebb_web_origin(const HebbTrial *trial) {
    const HebbNetwork *network = &trial->condition->setup.plan.network;
    const HebbWebSettings *webs = hebb_web_settings(trial);
    const HebbNode *listed = webs->start_cells;
    HebbRanges cells = {0};
    if (listed) {
        for (int64_t i = 0; i < hebb_item_count(listed); i++)
            hebb_ranges_add(&cells, hebb_item(listed, i)->number.whole,
                            hebb_item(listed, i)->number.whole + 1);
    } else if (webs->by_blocks) {
        const int64_t number = hebb_web_trial_number(trial);
        const int64_t side = LEAST_BLOCK + number / network->total_cells % (MOST_BLOCK - LEAST_BLOCK + 1);
        for (int64_t place = 0; place < side * side; place++)
            add_from_square(&cells, network, number % network->total_cells, side, place);
    } else {
        add_random(&cells, network, webs, trial->seed);
    }
    hebb_ranges_sort(&cells);
    return cells;
}
