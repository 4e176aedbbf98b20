/* A leaky integrate-and-fire cell with synaptic conductances in the shape of an alpha function. */
#include "models/lif/conductances.h"

enum { RISES = HEBB_LIF_AFTER_SYNAPSES };

static void derive(const HebbLifValues *cell, double *coefficients) {
    hebb_lif_derive_conductances(cell, true, coefficients);
}

static const HebbLifKind kind = {
    .named_states = RISES, .states = RISES + 2, .coefficients = HEBB_LIF_AFTER_ALPHA, .derive = derive};

HEBB_INLINE HebbFloats move(const HebbLanes *cells, HebbFloats v) {
    return hebb_lif_conduct(cells, hebb_lif_alpha_conductances(cells, RISES), v);
}

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    return hebb_lif_configure(&kind, cell, root, parameters);
}

static void advance(const HebbTile *tile, const HebbRealInput *input, uint64_t *fired) {
    hebb_lif_advance(&kind, move, tile, input, fired);
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_cond_alpha) = {
    .name = "IF_cond_alpha",
    .fields = {"v", "gsyn_exc", "gsyn_inh"},
    .units = {"mV", "uS", "uS"},
    .receptors = 2,
    .configure = configure,
    .advance = advance,
    HEBB_LIF_MODEL,
};
