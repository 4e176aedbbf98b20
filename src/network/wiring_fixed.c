/* Each cell sends to exactly `connections` other cells, anywhere in the network. */
#include "network/wiring.h"

static HebbStatus prepare(HebbNetwork *network) {
    const double wanted = hebb_get_real(network->wiring, "connections") *
                          (hebb_get_bool(network->wiring, "per_primitive") ? (double)network->primitives : 1);
    const HebbStatus status =
        hebb_wiring_check_room(network, "connections", wanted, network->total_cells - 1);
    if (status != HEBB_OK)
        return status;
    network->connections = (int64_t)wanted;
    network->stored_synapses = wanted * (double)network->total_cells;
    return HEBB_OK;
}

static void draw_cell(HebbDraw *draw, int64_t cell) {
    HebbRandom random = hebb_draw_stream(draw, cell);
    const int64_t count = draw->network->connections;
    hebb_random_subset(&random, draw->network->total_cells - 1, count, draw->chosen);
    for (int64_t i = 0; i < count; i++)
        hebb_draw_connect(draw, cell, draw->chosen[i] + (draw->chosen[i] >= cell));
}

const HebbWiringRule hebb_wiring_fixed = {.name = "fixed", .prepare = prepare, .draw = draw_cell};
