/* The adaptive exponential membrane of Brette and Gerstner (2005). The adaptation current w is held at its
 * value in the middle of the step. The upswing is too steep for that, and takes the four stages of Runge and
 * Kutta. */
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

/* The cell fires at the peak, so nothing depends on how far beyond it v would go. */
HEBB_INLINE HebbFloats hebb_lif_up_to_peak(const HebbLanes *cells, HebbFloats v) {
    const HebbFloats peak = hebb_lif_coefficient(cells, HEBB_LIF_THRESHOLD);
    return hebb_lif_select(v < peak, v, peak);
}

/* What the upswing adds to the slope of v. */
HEBB_INLINE HebbFloats hebb_lif_upswing(const HebbLanes *cells, HebbFloats v) {
    const HebbFloats above = hebb_lif_up_to_peak(cells, v) - hebb_lif_coefficient(cells, HEBB_LIF_ONSET);
    return hebb_lif_coefficient(cells, HEBB_LIF_UPSWING) *
           hebb_lif_exp(above * hebb_lif_coefficient(cells, HEBB_LIF_SHARPNESS));
}

/* What a step at this v adds to w. */
HEBB_INLINE HebbFloats hebb_lif_adaptation(const HebbLanes *cells, HebbFloats v, HebbFloats w) {
    const HebbFloats above = hebb_lif_up_to_peak(cells, v) - hebb_lif_coefficient(cells, HEBB_LIF_REST);
    return (hebb_lif_coefficient(cells, HEBB_LIF_COUPLING) * above - w) *
           hebb_lif_coefficient(cells, HEBB_LIF_W_LEAK);
}

HEBB_INLINE HebbFloats hebb_lif_adapt(const HebbLanes *cells, HebbLifConductances open, HebbFloats v) {
    const HebbFloats w = hebb_lif_load(cells, HEBB_LIF_W),
                     middle_w = w + hebb_lif_adaptation(cells, v, w) * 0.5F,
                     slope = hebb_lif_slope(cells, open, v) -
                             hebb_lif_coefficient(cells, HEBB_LIF_GAIN) * middle_w,
                     whole = hebb_lif_slowing(hebb_lif_openness(cells, open)),
                     half = hebb_lif_slowing(hebb_lif_openness(cells, open) * 0.5F) * 0.5F;
    const HebbFloats first = hebb_lif_upswing(cells, v),
                     second = hebb_lif_upswing(cells, v + (slope + first) * half),
                     middle = v + (slope + second) * half, third = hebb_lif_upswing(cells, middle),
                     fourth = hebb_lif_upswing(cells, v + (slope + third) * whole);
    hebb_lif_store(cells, HEBB_LIF_W,
                   w + hebb_lif_adaptation(cells, hebb_lif_select(cells->held, v, middle), w));
    return v + (slope + (first + fourth + 2 * (second + third)) * (1.0F / 6)) * whole;
}
