/* A ring of assemblies that share their edge cells. Each cell sends to `connections` others of its own
 * assembly. Each connection of a shared cell goes to either of its two assemblies with equal chance. */
#include "network/wiring.h"

static HebbStatus prepare(HebbNetwork *network) {
    network->connections = hebb_get_int(network->wiring, "connections");
    network->stored_synapses = (double)network->connections * (double)network->total_cells;
    return hebb_wiring_check_room(network, "connections", (double)network->connections,
                                  network->cells + network->shared_cells - 1);
}

static void draw_cell(HebbDraw *draw, int64_t cell) {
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

const HebbWiringRule hebb_wiring_overlap = {.name = "overlap", .prepare = prepare, .draw = draw_cell};
