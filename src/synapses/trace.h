/* Traces of spikes. One is brought up to date only when it is read, so a silent cell's costs nothing. */
#pragma once

#include <stdint.h>

#include "base/elementary.h"

enum { HEBB_DECAY_BITS = 9, HEBB_DECAY_STEPS = 1 << HEBB_DECAY_BITS };

/* Smaller values count as 0, so that none is ever denormal. */
#define HEBB_LEAST_TRACE 1e-15F

/* A trace as it was just after its latest spike. Starts zeroed. */
typedef struct {
    int64_t steps; /* that spike's step, plus 1 */
    float value;
} HebbTrace;

/* e^(-steps / time constant), for any number of steps. */
typedef struct {
    double rate;
    float *table; /* for the first HEBB_DECAY_STEPS steps, then as many multiples of that; for free() */
} HebbDecay;

/* The time constant is in steps, and may be 0. */
HebbDecay hebb_decay_create(double time_constant);

static inline float hebb_floored(double value) {
    return value < HEBB_LEAST_TRACE ? 0 : (float)value;
}

/* A trace on `step`, given its members. */
static inline float hebb_trace_on(const HebbDecay *decay, float value, int64_t steps, int64_t step) {
    const uint64_t age = (uint64_t)(step + 1 - steps);
    if (age >> HEBB_DECAY_BITS >= HEBB_DECAY_STEPS)
        return value > 0 ? value * hebb_floored(hebb_exp(-decay->rate * (double)age)) : 0;
    return value *
           (decay->table[age % HEBB_DECAY_STEPS] * decay->table[HEBB_DECAY_STEPS + (age >> HEBB_DECAY_BITS)]);
}
