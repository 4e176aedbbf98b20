/* Leaky integrate-and-fire cells whose v jumps by the weight of each spike, or which have synaptic currents
 * that decay exponentially or have the shape of an alpha function. */
#include "models/lif/receptors.h"

enum { RISES = HEBB_LIF_AFTER_SYNAPSES };

static const HebbLifKind delta_kind = {.named_states = 1, .states = 1, .coefficients = HEBB_LIF_OWN};

HEBB_INLINE HebbFloats move_delta(const HebbLanes *cells, HebbFloats v) {
    return v + (hebb_lif_drift(cells, v) + hebb_lif_weights(cells, 0));
}

HEBB_LIF_MODEL(hebb_cell_curr_delta, delta_kind, move_delta, .name = "IF_curr_delta", .fields = {"v"},
               .units = {"mV"}, .receptors = 1);

static void derive_exp(const HebbLifValues *cell, double *coefficients) {
    hebb_lif_derive_receptors(cell, cell->step_ms / cell->tau_m, false, coefficients);
}

static void derive_alpha(const HebbLifValues *cell, double *coefficients) {
    hebb_lif_derive_receptors(cell, cell->step_ms / cell->tau_m, true, coefficients);
}

static const HebbLifKind exp_kind = {
    .named_states = RISES, .states = RISES, .coefficients = HEBB_LIF_REVERSAL, .derive = derive_exp};
static const HebbLifKind alpha_kind = {
    .named_states = RISES, .states = RISES + 2, .coefficients = HEBB_LIF_AFTER_ALPHA, .derive = derive_alpha};

HEBB_INLINE HebbFloats move_exp(const HebbLanes *cells, HebbFloats v) {
    const HebbFloats excited =
        hebb_lif_exp_receptor(cells, 0, hebb_lif_weights(cells, 0), hebb_lif_drift(cells, v));
    return v + hebb_lif_exp_receptor(cells, 1, hebb_lif_weights(cells, 1), excited);
}

HEBB_INLINE HebbFloats move_alpha(const HebbLanes *cells, HebbFloats v) {
    const HebbFloats excited =
        hebb_lif_alpha_receptor(cells, 0, RISES, hebb_lif_weights(cells, 0), hebb_lif_drift(cells, v));
    return v + hebb_lif_alpha_receptor(cells, 1, RISES, hebb_lif_weights(cells, 1), excited);
}

HEBB_LIF_MODEL(hebb_cell_curr_exp, exp_kind, move_exp, .name = "IF_curr_exp",
               .fields = {"v", "isyn_exc", "isyn_inh"}, .units = {"mV", "nA", "nA"}, .receptors = 2);
HEBB_LIF_MODEL(hebb_cell_curr_alpha, alpha_kind, move_alpha, .name = "IF_curr_alpha",
               .fields = {"v", "isyn_exc", "isyn_inh"}, .units = {"mV", "nA", "nA"}, .receptors = 2);
