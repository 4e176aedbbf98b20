/* The time course of a synaptic current or conductance, and what it does to v.
 *
 * An exponential receptor has one state. An alpha receptor has a second, its rise, which takes the spikes and
 * feeds the first: a weight w then gives w (t / tau) e^(1 - t / tau). */
#pragma once

#include "base/elementary.h"
#include "models/lif/lanes.h"

/* A model with receptors has these states and coefficients first; add the receptor's number to each. */
enum { HEBB_LIF_SYNAPSE = 1, HEBB_LIF_AFTER_SYNAPSES = 3 };
enum {
    HEBB_LIF_DECAY = HEBB_LIF_OWN,
    HEBB_LIF_EFFECT =
        HEBB_LIF_DECAY + 2, /* of the state on this step: in mV, or as a share of the way to e_rev */
    HEBB_LIF_REVERSAL = HEBB_LIF_EFFECT + 2,
    HEBB_LIF_AFTER_EXP = HEBB_LIF_REVERSAL + 2,
    HEBB_LIF_FEED = HEBB_LIF_AFTER_EXP,
    HEBB_LIF_RISE_EFFECT = HEBB_LIF_FEED + 2,
    HEBB_LIF_AFTER_ALPHA = HEBB_LIF_RISE_EFFECT + 2
};

/* `leak` is the step over tau_m for currents, which are then integrated exactly, and 0 for conductances. */
static inline void hebb_lif_derive_receptors(const HebbLifValues *cell, double leak, bool is_alpha,
                                             double *coefficients) {
    for (int r = 0; r < 2; r++) {
        const double rate = cell->step_ms / cell->tau_syn[r], gain = cell->step_ms / cell->cm;
        coefficients[HEBB_LIF_DECAY + r] = hebb_exp(-rate);
        coefficients[HEBB_LIF_EFFECT + r] = gain * hebb_lif_overlap(leak, rate, 0);
        coefficients[HEBB_LIF_REVERSAL + r] = cell->e_rev[r];
        if (is_alpha) {
            coefficients[HEBB_LIF_FEED + r] = hebb_exp(1 - rate) * rate;
            coefficients[HEBB_LIF_RISE_EFFECT + r] =
                gain * hebb_exp(1) * rate * hebb_lif_overlap(leak, rate, 1);
        }
    }
}

/* These two move a receptor on by a step, add `weights`, and return `sum` plus its effect during the step. */
HEBB_INLINE HebbFloats hebb_lif_exp_receptor(const HebbLanes *cells, int r, HebbFloats weights,
                                             HebbFloats sum) {
    const HebbFloats value = hebb_lif_load(cells, HEBB_LIF_SYNAPSE + r);
    hebb_lif_store(cells, HEBB_LIF_SYNAPSE + r,
                   hebb_lif_fma(value, hebb_lif_coefficient(cells, HEBB_LIF_DECAY + r), weights));
    return hebb_lif_fma(value, hebb_lif_coefficient(cells, HEBB_LIF_EFFECT + r), sum);
}

HEBB_INLINE HebbFloats hebb_lif_alpha_receptor(const HebbLanes *cells, int r, int rises, HebbFloats weights,
                                               HebbFloats sum) {
    const HebbFloats rise = hebb_lif_load(cells, rises + r);
    hebb_lif_store(cells, rises + r,
                   hebb_lif_fma(rise, hebb_lif_coefficient(cells, HEBB_LIF_DECAY + r), weights));
    return hebb_lif_exp_receptor(
        cells, r, rise * hebb_lif_coefficient(cells, HEBB_LIF_FEED + r),
        hebb_lif_fma(rise, hebb_lif_coefficient(cells, HEBB_LIF_RISE_EFFECT + r), sum));
}
