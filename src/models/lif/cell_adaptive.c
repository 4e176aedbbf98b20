/* The adaptive exponential cell of Brette and Gerstner (2005), with either kind of conductance. The
 * adaptation current w is held at its value in the middle of the step. The upswing is too steep for that, and
 * takes the four stages of Runge and Kutta. */
#include "models/lif/conductances.h"

enum { W = HEBB_LIF_AFTER_SYNAPSES, RISES };
enum {
    ONSET = HEBB_LIF_AFTER_ALPHA,
    SHARPNESS,
    UPSWING, /* the mV that it adds in a step at its onset */
    COUPLING,
    W_LEAK,
    W_JUMP,
    COEFFICIENTS
};

/* With delta_T = 0 there is no upswing, and v_thresh is a hard threshold. */
static void derive_adaptive(const HebbLifValues *cell, bool is_alpha, double *coefficients) {
    hebb_lif_derive_conductances(cell, is_alpha, coefficients);
    coefficients[HEBB_LIF_THRESHOLD] = cell->delta_t > 0 ? cell->v_spike : cell->v_thresh;
    coefficients[ONSET] = cell->v_thresh;
    coefficients[SHARPNESS] = cell->delta_t > 1e-9 ? 1 / cell->delta_t : 0;
    coefficients[UPSWING] = coefficients[HEBB_LIF_LEAK] * cell->delta_t;
    coefficients[COUPLING] = cell->a / 1000; /* PyNN has this one in nS */
    coefficients[W_LEAK] = 1 - hebb_exp(-cell->step_ms / cell->tau_w);
    coefficients[W_JUMP] = cell->b;
}

/* The cell fires at the peak, so nothing depends on how far beyond it v would go. */
HEBB_INLINE HebbFloats up_to_peak(const HebbLanes *cells, HebbFloats v) {
    const HebbFloats peak = hebb_lif_coefficient(cells, HEBB_LIF_THRESHOLD);
    return hebb_lif_select(v < peak, v, peak);
}

/* What the upswing adds to the slope of v. */
HEBB_INLINE HebbFloats upswing(const HebbLanes *cells, HebbFloats v) {
    const HebbFloats above = up_to_peak(cells, v) - hebb_lif_coefficient(cells, ONSET);
    return hebb_lif_coefficient(cells, UPSWING) *
           hebb_lif_exp(above * hebb_lif_coefficient(cells, SHARPNESS));
}

/* What a step at this v adds to w. */
HEBB_INLINE HebbFloats adaptation(const HebbLanes *cells, HebbFloats v, HebbFloats w) {
    const HebbFloats above = up_to_peak(cells, v) - hebb_lif_coefficient(cells, HEBB_LIF_REST);
    return (hebb_lif_coefficient(cells, COUPLING) * above - w) * hebb_lif_coefficient(cells, W_LEAK);
}

HEBB_INLINE HebbFloats adapt(const HebbLanes *cells, HebbLifConductances open, HebbFloats v) {
    const HebbFloats w = hebb_lif_load(cells, W), middle_w = w + adaptation(cells, v, w) * 0.5F,
                     slope = hebb_lif_slope(cells, open, v) -
                             hebb_lif_coefficient(cells, HEBB_LIF_GAIN) * middle_w,
                     whole = hebb_lif_slowing(hebb_lif_openness(cells, open)),
                     half = hebb_lif_slowing(hebb_lif_openness(cells, open) * 0.5F) * 0.5F;
    const HebbFloats first = upswing(cells, v), second = upswing(cells, v + (slope + first) * half),
                     middle = v + (slope + second) * half, third = upswing(cells, middle),
                     fourth = upswing(cells, v + (slope + third) * whole);
    hebb_lif_store(cells, W, w + adaptation(cells, hebb_lif_select(cells->held, v, middle), w));
    return v + (slope + (first + fourth + 2 * (second + third)) * (1.0F / 6)) * whole;
}

static void derive_exp(const HebbLifValues *cell, double *coefficients) {
    derive_adaptive(cell, false, coefficients);
}

static void derive_alpha(const HebbLifValues *cell, double *coefficients) {
    derive_adaptive(cell, true, coefficients);
}

static const HebbLifKind exp_kind = {.named_states = RISES,
                                     .states = RISES,
                                     .coefficients = COEFFICIENTS,
                                     .adaptation = W,
                                     .jump = W_JUMP,
                                     .derive = derive_exp};
static const HebbLifKind alpha_kind = {.named_states = RISES,
                                       .states = RISES + 2,
                                       .coefficients = COEFFICIENTS,
                                       .adaptation = W,
                                       .jump = W_JUMP,
                                       .derive = derive_alpha};

HEBB_INLINE HebbFloats move_exp(const HebbLanes *cells, HebbFloats v) {
    return adapt(cells, hebb_lif_exp_conductances(cells), v);
}

HEBB_INLINE HebbFloats move_alpha(const HebbLanes *cells, HebbFloats v) {
    return adapt(cells, hebb_lif_alpha_conductances(cells, RISES), v);
}

HEBB_LIF_MODEL(hebb_cell_adaptive_exp, exp_kind, move_exp, .name = "EIF_cond_exp_isfa_ista",
               .fields = {"v", "gsyn_exc", "gsyn_inh", "w"}, .units = {"mV", "uS", "uS", "nA"},
               .receptors = 2);
HEBB_LIF_MODEL(hebb_cell_adaptive_alpha, alpha_kind, move_alpha, .name = "EIF_cond_alpha_isfa_ista",
               .fields = {"v", "gsyn_exc", "gsyn_inh", "w"}, .units = {"mV", "uS", "uS", "nA"},
               .receptors = 2);
