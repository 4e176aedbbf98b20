/* Leaky integrate-and-fire cells with synaptic conductances that decay exponentially, or have the shape of an
 * alpha function. */
#include "models/lif/conductances.h"

enum { RISES = HEBB_LIF_AFTER_SYNAPSES };

static void derive_exp(const HebbLifValues *cell, double *coefficients) {
    hebb_lif_derive_conductances(cell, false, coefficients);
}

static void derive_alpha(const HebbLifValues *cell, double *coefficients) {
    hebb_lif_derive_conductances(cell, true, coefficients);
}

static const HebbLifKind exp_kind = {
    .named_states = RISES, .states = RISES, .coefficients = HEBB_LIF_AFTER_EXP, .derive = derive_exp};
static const HebbLifKind alpha_kind = {
    .named_states = RISES, .states = RISES + 2, .coefficients = HEBB_LIF_AFTER_ALPHA, .derive = derive_alpha};

HEBB_INLINE HebbFloats move_exp(const HebbLanes *cells, HebbFloats v) {
    return hebb_lif_conduct(cells, hebb_lif_exp_conductances(cells), v);
}

HEBB_INLINE HebbFloats move_alpha(const HebbLanes *cells, HebbFloats v) {
    return hebb_lif_conduct(cells, hebb_lif_alpha_conductances(cells, RISES), v);
}

HEBB_LIF_MODEL(hebb_cell_cond_exp, exp_kind, move_exp, .name = "IF_cond_exp",
               .fields = {"v", "gsyn_exc", "gsyn_inh"}, .units = {"mV", "uS", "uS"}, .receptors = 2);
HEBB_LIF_MODEL(hebb_cell_cond_alpha, alpha_kind, move_alpha, .name = "IF_cond_alpha",
               .fields = {"v", "gsyn_exc", "gsyn_inh"}, .units = {"mV", "uS", "uS"}, .receptors = 2);
