/* A leaky integrate-and-fire cell with synaptic currents that decay exponentially. */
#include "models/lif/receptors.h"

static void derive(const HebbLifValues *cell, double *coefficients) {
    hebb_lif_derive_receptors(cell, cell->step_ms / cell->tau_m, false, coefficients);
}

static const HebbLifKind kind = {
    .named_states = 3, .states = 3, .coefficients = HEBB_LIF_REVERSAL, .derive = derive};

HEBB_INLINE HebbFloats move(const HebbLanes *cells, HebbFloats v) {
    return v + (hebb_lif_drift(cells, v) + hebb_lif_exp_receptor(cells, 0, hebb_lif_weights(cells, 0)) +
                hebb_lif_exp_receptor(cells, 1, hebb_lif_weights(cells, 1)));
}

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    return hebb_lif_configure(&kind, cell, root, parameters);
}

static void advance(const HebbTile *tile, const HebbRealInput *input, uint64_t *fired) {
    hebb_lif_advance(&kind, move, tile, input, fired);
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_curr_exp) = {
    .name = "IF_curr_exp",
    .fields = {"v", "isyn_exc", "isyn_inh"},
    .units = {"mV", "nA", "nA"},
    .receptors = 2,
    .configure = configure,
    .advance = advance,
    HEBB_LIF_MODEL,
};
