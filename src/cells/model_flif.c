/* The fatiguing leaky integrate-and-fire cell of Bowles (2006), with activity and fatigue held in 0..1. */
#include "base/fixed.h"
#include "base/memory.h"
#include "base/simd.h"
#include "cells/model.h"

typedef struct {
    int32_t threshold, fatigue_rate, recovery_rate;
    double retention;
} Parameters;

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    (void)root;
    *(Parameters *)parameters = (Parameters){
        .threshold = hebb_get_fixed(cell, "threshold"),
        .fatigue_rate = hebb_get_fixed(cell, "fatigue_rate"),
        .recovery_rate = hebb_get_fixed(cell, "recovery_rate"),
        .retention = hebb_get_real(cell, "retention"),
    };
    return HEBB_OK;
}

static void stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    int32_t *activity = tile->state;
    for (int i = 0; i < tile->padded; i += HEBB_LANES) {
        const HebbInts chosen = hebb_bit_lanes(cells[i / 64] >> (i % 64));
        hebb_store_ints(activity + i,
                        hebb_select(chosen, (HebbInts){0} + strength, hebb_load_ints(activity + i)));
    }
}

static bool fire(const HebbTile *tile, uint64_t *fired,
                 int32_t *values) { // NOLINT(readability-non-const-parameter)
    (void)values;
    const Parameters given = *(const Parameters *)tile->parameters;
    const HebbInts zero = {0}, one = zero + HEBB_ONE;
    int32_t *activities = tile->state, *fatigues = tile->state + tile->stride;
    HebbInts any = zero;
    for (int i = 0, padded = tile->padded; i < padded; i += HEBB_LANES) {
        const HebbInts activity = hebb_load_ints(activities + i), fatigue = hebb_load_ints(fatigues + i);
        const HebbInts fires = activity - fatigue > given.threshold;
        const HebbInts moved =
            fatigue + hebb_select(fires, zero + given.fatigue_rate, zero - given.recovery_rate);
        const HebbInts held = hebb_select(moved > one, one, moved) & (moved > zero);
        hebb_store_ints(activities + i, activity & ~fires);
        hebb_store_ints(fatigues + i, held);
        fired[i / 64] |= hebb_lane_bits(fires) << (i % 64);
        any |= (activity & ~fires) | held;
    }
    return hebb_lane_bits(any != zero) != 0;
}

/* The leak is rounded down to a whole millionth, so activity reaches 0. The true product is a whole number of
 * millionths of that, so the half that is added outweighs any rounding of the doubles: the answer is exact.
 */
static void integrate(const HebbTile *tile, const int32_t *input) {
    const double retention = ((const Parameters *)tile->parameters)->retention;
    const int padded = tile->padded;
    int32_t *activity = tile->state;
#pragma omp simd
    for (int i = 0; i < padded; i++) {
        const int32_t arriving = input[i] < HEBB_ONE ? input[i] : HEBB_ONE; /* more could not matter */
        const int32_t sum = (int32_t)(activity[i] * retention + 0.5e-6) + arriving,
                      floored = sum > 0 ? sum : 0;
        activity[i] = floored < HEBB_ONE ? floored : HEBB_ONE;
    }
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_flif) = {
    .name = "flif",
    .fields = {"activity", "fatigue"},
    .parameter_bytes = sizeof(Parameters),
    .default_strength = 1,
    .rests = true,
    .floored = true,
    .configure = configure,
    .stimulate = stimulate,
    .fire = fire,
    .integrate_narrow = integrate,
};
