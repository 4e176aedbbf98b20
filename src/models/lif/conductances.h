/* A membrane with conductances. They are held at one value for a step, and v is then integrated exactly. */
#pragma once

#include "models/lif/receptors.h"

/* The leak becomes a conductance like the others. An exponential conductance is held at its value in the
 * middle of the step. An alpha one bends too sharply for that, and is held at its mean. */
static inline void hebb_lif_derive_conductances(const HebbLifValues *cell, bool is_alpha,
                                                double *coefficients) {
    hebb_lif_derive_receptors(cell, 0, is_alpha, coefficients);
    coefficients[HEBB_LIF_LEAK] = cell->step_ms / cell->tau_m;
    coefficients[HEBB_LIF_GAIN] = cell->step_ms / cell->cm;
    for (int r = 0; r < 2 && !is_alpha; r++)
        coefficients[HEBB_LIF_EFFECT + r] =
            coefficients[HEBB_LIF_GAIN] * hebb_exp(-cell->step_ms / cell->tau_syn[r] / 2);
}

/* e^x to a few parts in a million, with x held within -30 and 30. */
HEBB_INLINE HebbFloats hebb_lif_exp(HebbFloats x) {
    static const float taylor[] = {1.0F / 720, 1.0F / 120, 1.0F / 24, 1.0F / 6, 0.5F, 1, 1};
    x = hebb_lif_select(x > -30, hebb_lif_select(x < 30, x, hebb_lif_all(30)), hebb_lif_all(-30));
    const HebbInts twos = hebb_round_floats(x * 1.44269504F);
    return hebb_polynomial(x - hebb_to_floats(twos) * 0.693147181F, taylor, 7) *
           (HebbFloats)((twos + 127) << 23);
}

/* (1 - e^-x) / x: how much less v moves in a step than its first slope says, where x is the step over the
 * membrane's time constant. The polynomial is a least-squares fit from 0 to 1/2, and within 5e-6 there. */
HEBB_INLINE HebbFloats hebb_lif_slowing(HebbFloats x) {
    const HebbFloats near =
        hebb_lif_fma(hebb_lif_fma(hebb_lif_fma(hebb_lif_all(-0.03447779F), x, hebb_lif_all(0.16464880F)), x,
                                  hebb_lif_all(-0.49983505F)),
                     x, hebb_lif_all(1));
    if (__builtin_expect(hebb_lif_bits_at_least(x, hebb_lif_all(0.5F)) == 0, 1))
        return near;
    return hebb_lif_select(x >= 0.5F, (1 - hebb_lif_exp(-x)) / x, near);
}

/* The effects of the two receptors during a step. */
typedef struct {
    HebbFloats excitatory, inhibitory;
} HebbLifConductances;

HEBB_INLINE HebbLifConductances hebb_lif_exp_conductances(const HebbLanes *cells) {
    return (HebbLifConductances){
        hebb_lif_exp_receptor(cells, 0, hebb_lif_weights(cells, 0), (HebbFloats){0}),
        hebb_lif_exp_receptor(cells, 1, -hebb_lif_weights(cells, 1), (HebbFloats){0})};
}

HEBB_INLINE HebbLifConductances hebb_lif_alpha_conductances(const HebbLanes *cells, int rises) {
    return (HebbLifConductances){
        hebb_lif_alpha_receptor(cells, 0, rises, hebb_lif_weights(cells, 0), (HebbFloats){0}),
        hebb_lif_alpha_receptor(cells, 1, rises, -hebb_lif_weights(cells, 1), (HebbFloats){0})};
}

/* The step over the membrane's time constant. */
HEBB_INLINE HebbFloats hebb_lif_openness(const HebbLanes *cells, HebbLifConductances open) {
    return hebb_lif_coefficient(cells, HEBB_LIF_LEAK) + open.excitatory + open.inhibitory;
}

/* The slope of v, in mV for a step. */
HEBB_INLINE HebbFloats hebb_lif_slope(const HebbLanes *cells, HebbLifConductances open, HebbFloats v) {
    const HebbFloats leak =
        hebb_lif_coefficient(cells, HEBB_LIF_LEAK) * hebb_lif_coefficient(cells, HEBB_LIF_REST);
    const HebbFloats pull = hebb_lif_fma(
        open.inhibitory, hebb_lif_coefficient(cells, HEBB_LIF_REVERSAL + 1),
        hebb_lif_fma(open.excitatory, hebb_lif_coefficient(cells, HEBB_LIF_REVERSAL), leak + cells->drive));
    return hebb_lif_fma(-hebb_lif_openness(cells, open), v, pull);
}

HEBB_INLINE HebbFloats hebb_lif_conduct(const HebbLanes *cells, HebbLifConductances open, HebbFloats v) {
    return hebb_lif_fma(hebb_lif_slope(cells, open, v), hebb_lif_slowing(hebb_lif_openness(cells, open)), v);
}
