/* A leaky integrate-and-fire cell with synaptic conductances that decay exponentially. */
#include "models/lif/conductances.h"

static void derive(const HebbLifValues *cell, double *coefficients) {
    hebb_lif_derive_conductances(cell, false, coefficients);
}

static const HebbLifKind kind = {
    .named_states = 3, .states = 3, .coefficients = HEBB_LIF_AFTER_EXP, .derive = derive};

HEBB_INLINE HebbFloats move(const HebbLanes *cells, HebbFloats v) {
    return hebb_lif_conduct(cells, hebb_lif_exp_conductances(cells), v);
}

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    return hebb_lif_configure(&kind, cell, root, parameters);
}

static void advance(const HebbTile *tile, const HebbRealInput *input, uint64_t *fired) {
    hebb_lif_advance(&kind, move, tile, input, fired);
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_cond_exp) = {
    .name = "IF_cond_exp",
    .fields = {"v", "gsyn_exc", "gsyn_inh"},
    .units = {"mV", "uS", "uS"},
    .receptors = 2,
    .configure = configure,
    .advance = advance,
    HEBB_LIF_MODEL,
};
