/* The fatiguing leaky integrate-and-fire cell of Byrne and Huyck (2010). Unlike `flif`, its activity may be
 * negative or above 1, its fatigue has no ceiling, and it fires on reaching its threshold. */
#include "base/fixed.h"
#include "base/simd.h"
#include "cells/model.h"

/* State saturates here, so that it fits 32 bits. */
enum { LIMIT = HEBB_MAX_WEIGHT * HEBB_ONE };

typedef struct {
    int32_t threshold, fatigue_rate, recovery_rate;
    double leak_divisor;
} Parameters;

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    (void)root;
    *(Parameters *)parameters = (Parameters){
        .threshold = hebb_get_fixed(cell, "threshold"),
        .fatigue_rate = hebb_get_fixed(cell, "fatigue_rate"),
        .recovery_rate = hebb_get_fixed(cell, "recovery_rate"),
        .leak_divisor = hebb_get_real(cell, "leak_divisor"),
    };
    return HEBB_OK;
}

HEBB_INLINE int32_t saturate(int64_t value) {
    return (int32_t)(value < -LIMIT ? -LIMIT : value > LIMIT ? LIMIT : value);
}

static void stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    for (int i = 0; i < tile->cells; i++)
        if (cells[i / 64] >> (i % 64) & 1)
            tile->state[i] = saturate((int64_t)tile->state[i] + strength);
}

static bool fire(const HebbTile *tile, uint64_t *fired,
                 int32_t *values) { // NOLINT(readability-non-const-parameter)
    (void)values;
    const Parameters given = *(const Parameters *)tile->parameters;
    const HebbInts zero = {0}, limit = zero + LIMIT;
    int32_t *activities = tile->state, *fatigues = tile->state + tile->stride;
    HebbInts any = zero;
    /* The keys' ranges keep the threshold and the rates within the room that LIMIT leaves. */
    for (int i = 0, padded = tile->padded; i < padded; i += HEBB_LANES) {
        const HebbInts activity = hebb_load_ints(activities + i), fatigue = hebb_load_ints(fatigues + i);
        const HebbInts fires = activity >= fatigue + given.threshold;
        const HebbInts moved =
            fatigue + hebb_select(fires, zero + given.fatigue_rate, zero - given.recovery_rate);
        const HebbInts held = hebb_select(moved > limit, limit, moved) & (moved > zero);
        hebb_store_ints(activities + i, activity & ~fires);
        hebb_store_ints(fatigues + i, held);
        fired[i / 64] |= hebb_lane_bits(fires) << (i % 64);
        any |= (activity & ~fires) | held;
    }
    return hebb_lane_bits(any != zero) != 0;
}

/* The leak is rounded towards 0, so that activity of either sign reaches it and the tile comes to rest. */
static void integrate(const HebbTile *tile, const int64_t *input) {
    const double divisor = ((const Parameters *)tile->parameters)->leak_divisor;
    const int padded = tile->padded;
    int32_t *activity = tile->state;
#pragma omp simd
    for (int i = 0; i < padded; i++)
        activity[i] = saturate((int32_t)(activity[i] / divisor) + input[i]);
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_unclamped) = {
    .name = "unclamped",
    .fields = {"activity", "fatigue"},
    .parameter_bytes = sizeof(Parameters),
    .default_strength = 8,
    .rests = true,
    .configure = configure,
    .stimulate = stimulate,
    .fire = fire,
    .integrate = integrate,
};
