/* The adaptive exponential membrane of Brette and Gerstner (2005). The upswing and the adaptation current w
 * are held at their values in the middle of the step, which a half step estimates. */
#pragma once

#include "models/lif/conductances.h"

enum { HEBB_LIF_W = HEBB_LIF_AFTER_SYNAPSES };
enum {
    HEBB_LIF_ONSET = HEBB_LIF_AFTER_ALPHA,
    HEBB_LIF_SHARPNESS,
    HEBB_LIF_UPSWING, /* the mV that it adds in a step at its onset */
    HEBB_LIF_COUPLING,
    HEBB_LIF_W_LEAK,
    HEBB_LIF_W_JUMP,
    HEBB_LIF_AFTER_ADAPTIVE
};

/* With delta_T = 0 there is no upswing, and v_thresh is a hard threshold. */
static inline void hebb_lif_derive_adaptive(const HebbLifValues *cell, bool is_alpha, double *coefficients) {
    hebb_lif_derive_conductances(cell, is_alpha, coefficients);
    coefficients[HEBB_LIF_THRESHOLD] = cell->delta_t > 0 ? cell->v_spike : cell->v_thresh;
    coefficients[HEBB_LIF_ONSET] = cell->v_thresh;
    coefficients[HEBB_LIF_SHARPNESS] = cell->delta_t > 1e-9 ? 1 / cell->delta_t : 0;
    coefficients[HEBB_LIF_UPSWING] = coefficients[HEBB_LIF_LEAK] * cell->delta_t;
    coefficients[HEBB_LIF_COUPLING] = cell->a / 1000; /* PyNN has this one in nS */
    coefficients[HEBB_LIF_W_LEAK] = 1 - hebb_exp(-cell->step_ms / cell->tau_w);
    coefficients[HEBB_LIF_W_JUMP] = cell->b;
}

/* What the upswing and w add to the slope of v. */
HEBB_INLINE HebbFloats hebb_lif_intrinsic(const HebbLanes *cells, HebbFloats v, HebbFloats w) {
    const HebbFloats above = v - hebb_lif_coefficient(cells, HEBB_LIF_ONSET);
    return hebb_lif_coefficient(cells, HEBB_LIF_UPSWING) *
               hebb_lif_exp(above * hebb_lif_coefficient(cells, HEBB_LIF_SHARPNESS)) -
           hebb_lif_coefficient(cells, HEBB_LIF_GAIN) * w;
}

HEBB_INLINE HebbFloats hebb_lif_adapt(const HebbLanes *cells, HebbLifConductances open, HebbFloats v) {
    const HebbFloats w = hebb_lif_load(cells, HEBB_LIF_W), slope = hebb_lif_slope(cells, open, v),
                     slowing = hebb_lif_slowing(hebb_lif_openness(cells, open)),
                     peak = hebb_lif_coefficient(cells, HEBB_LIF_THRESHOLD),
                     guess = v + (slope + hebb_lif_intrinsic(cells, v, w)) * slowing * 0.5F,
                     middle = hebb_lif_select(cells->held, v, hebb_lif_select(guess < peak, guess, peak)),
                     goal = hebb_lif_coefficient(cells, HEBB_LIF_COUPLING) *
                            (middle - hebb_lif_coefficient(cells, HEBB_LIF_REST)),
                     change = (goal - w) * hebb_lif_coefficient(cells, HEBB_LIF_W_LEAK);
    hebb_lif_store(cells, HEBB_LIF_W, w + change);
    return v + (slope + hebb_lif_intrinsic(cells, middle, w + change * 0.5F)) * slowing;
}
