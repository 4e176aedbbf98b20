/* Each cell of a sheet sends to `connections` others in the square within `reach` of it. The edges wrap
 * around. */
#include "network/wiring.h"

static int64_t window(const HebbNetwork *network, int64_t side) {
    return hebb_min(2 * hebb_get_int(network->wiring, "reach") + 1, side);
}

static HebbStatus prepare(HebbNetwork *network) {
    if (network->columns == 0)
        return hebb_fail_at(network->wiring->place,
                            "the grid rule needs a sheet; add network.grid = { columns = ...; rows = ...; }");
    network->connections = hebb_get_int(network->wiring, "connections");
    network->stored_synapses = (double)network->connections * (double)network->total_cells;
    return hebb_wiring_check_room(network, "connections", (double)network->connections,
                                  window(network, network->columns) * window(network, network->rows) - 1);
}

static void draw_cell(HebbDraw *draw, int64_t cell) {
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

const HebbWiringRule hebb_wiring_grid = {.name = "grid", .prepare = prepare, .draw = draw_cell};
