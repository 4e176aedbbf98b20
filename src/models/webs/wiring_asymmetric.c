/* Each cell receives from exactly `connections` others: from anywhere, or from its `nearest` on a ring. */
#include <inttypes.h>

#include "network/wiring.h"

static HebbStatus prepare(HebbNetwork *network, const HebbNode *wiring) {
    const HebbNode *nearest = hebb_find(wiring, "nearest");
    const int64_t others = network->total_cells - 1, pool = nearest ? nearest->number.whole : others;
    if (nearest && (pool % 2 == 1 || pool > others))
        return hebb_fail_at(nearest->place,
                            "network.wiring.nearest is %" PRId64
                            ", but must be even, and at most the %" PRId64 " other cells",
                            pool, others);
    network->parameters = hebb_duplicate(&pool, 1, sizeof pool);
    network->connections = hebb_get_int(wiring, "connections");
    network->stored_synapses = (double)network->connections * (double)network->total_cells;
    return hebb_wiring_check_room(wiring, "connections", (double)network->connections, pool);
}

static void draw_cell(HebbDraw *draw, int64_t cell) {
    const HebbNetwork *network = draw->network;
    const int64_t cells = network->total_cells, pool = *(const int64_t *)network->parameters;
    HebbRandom random = hebb_draw_stream(draw, cell);
    hebb_random_subset(&random, pool, network->connections, draw->chosen);
    for (int64_t i = 0; i < network->connections; i++) {
        const int64_t offset = draw->chosen[i] - pool / 2;
        hebb_draw_connect(draw, (cell + cells + offset + (offset >= 0)) % cells, cell);
    }
}

const HebbWiringRule hebb_wiring_asymmetric = {.name = "asymmetric", .prepare = prepare, .draw = draw_cell};
