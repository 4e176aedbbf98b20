/* Equal in-degree: every cell receives `within` connections from its own primitive and `between` from the
 * rest. */
#include "network/wiring.h"

static HebbStatus prepare(HebbNetwork *network) {
    const int64_t within = hebb_get_int(network->wiring, "within"),
                  between = hebb_get_int(network->wiring, "between");
    network->connections = hebb_max(within, between);
    network->stored_synapses = (double)(within + between) * (double)network->total_cells;
    const HebbStatus status = hebb_wiring_check_room(network, "within", (double)within, network->cells - 1);
    return status == HEBB_OK ? hebb_wiring_check_room(network, "between", (double)between,
                                                      network->total_cells - network->cells)
                             : status;
}

static void draw_cell(HebbDraw *draw, int64_t cell) {
    const HebbNetwork *network = draw->network;
    const int64_t within = hebb_get_int(network->wiring, "within"),
                  between = hebb_get_int(network->wiring, "between");
    const int64_t first = cell - cell % network->cells, *chosen = draw->chosen;
    HebbRandom random = hebb_draw_stream(draw, cell);
    hebb_random_subset(&random, network->cells - 1, within, draw->chosen);
    for (int64_t i = 0; i < within; i++)
        hebb_draw_connect(draw, first + chosen[i] + (first + chosen[i] >= cell), cell);
    hebb_random_subset(&random, network->total_cells - network->cells, between, draw->chosen);
    for (int64_t i = 0; i < between; i++)
        hebb_draw_connect(draw, chosen[i] + (chosen[i] >= first ? network->cells : 0), cell);
}

const HebbWiringRule hebb_wiring_equal = {.name = "equal-in-degree", .prepare = prepare, .draw = draw_cell};
