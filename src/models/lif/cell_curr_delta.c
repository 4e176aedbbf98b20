/* A leaky integrate-and-fire cell whose v jumps by the weight of each spike. */
#include "models/lif/lanes.h"

static const HebbLifKind kind = {.named_states = 1, .states = 1, .coefficients = HEBB_LIF_OWN};

HEBB_INLINE HebbFloats move(const HebbLanes *cells, HebbFloats v) {
    return v + (hebb_lif_drift(cells, v) + hebb_lif_weights(cells, 0));
}

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    return hebb_lif_configure(&kind, cell, root, parameters);
}

static void advance(const HebbTile *tile, const HebbRealInput *input, uint64_t *fired) {
    hebb_lif_advance(&kind, move, tile, input, fired);
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_curr_delta) = {
    .name = "IF_curr_delta",
    .fields = {"v"},
    .units = {"mV"},
    .receptors = 1,
    .configure = configure,
    .advance = advance,
    HEBB_LIF_MODEL,
};
