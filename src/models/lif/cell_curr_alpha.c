/* A leaky integrate-and-fire cell with synaptic currents in the shape of an alpha function. */
#include "models/lif/receptors.h"

enum { RISES = HEBB_LIF_AFTER_SYNAPSES };

static void derive(const HebbLifValues *cell, double *coefficients) {
    hebb_lif_derive_receptors(cell, cell->step_ms / cell->tau_m, true, coefficients);
}

static const HebbLifKind kind = {
    .named_states = RISES, .states = RISES + 2, .coefficients = HEBB_LIF_AFTER_ALPHA, .derive = derive};

HEBB_INLINE HebbFloats move(const HebbLanes *cells, HebbFloats v) {
    return v +
           (hebb_lif_drift(cells, v) + hebb_lif_alpha_receptor(cells, 0, RISES, hebb_lif_weights(cells, 0)) +
            hebb_lif_alpha_receptor(cells, 1, RISES, hebb_lif_weights(cells, 1)));
}

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    return hebb_lif_configure(&kind, cell, root, parameters);
}

static void advance(const HebbTile *tile, const HebbRealInput *input, uint64_t *fired) {
    hebb_lif_advance(&kind, move, tile, input, fired);
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_curr_alpha) = {
    .name = "IF_curr_alpha",
    .fields = {"v", "isyn_exc", "isyn_inh"},
    .units = {"mV", "nA", "nA"},
    .receptors = 2,
    .configure = configure,
    .advance = advance,
    HEBB_LIF_MODEL,
};
