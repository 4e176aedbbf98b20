/* An adaptive exponential cell with synaptic conductances in the shape of an alpha function. */
#include "models/lif/adaptive.h"

enum { RISES = HEBB_LIF_W + 1 };

static void derive(const HebbLifValues *cell, double *coefficients) {
    hebb_lif_derive_adaptive(cell, true, coefficients);
}

static const HebbLifKind kind = {.named_states = RISES,
                                 .states = RISES + 2,
                                 .coefficients = HEBB_LIF_AFTER_ADAPTIVE,
                                 .adaptation = HEBB_LIF_W,
                                 .jump = HEBB_LIF_W_JUMP,
                                 .derive = derive};

HEBB_INLINE HebbFloats move(const HebbLanes *cells, HebbFloats v) {
    return hebb_lif_adapt(cells, hebb_lif_alpha_conductances(cells, RISES), v);
}

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    return hebb_lif_configure(&kind, cell, root, parameters);
}

static void advance(const HebbTile *tile, const HebbRealInput *input, uint64_t *fired) {
    hebb_lif_advance(&kind, move, tile, input, fired);
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_adaptive_alpha) = {
    .name = "EIF_cond_alpha_isfa_ista",
    .fields = {"v", "gsyn_exc", "gsyn_inh", "w"},
    .units = {"mV", "uS", "uS", "nA"},
    .receptors = 2,
    .configure = configure,
    .advance = advance,
    HEBB_LIF_MODEL,
};
