/* Firing, as the two fatiguing cells share it. Their first field is activity, and their second fatigue. */
#pragma once

#include "base/simd.h"
#include "engine/cell_model.h"

/* The keys' ranges keep every sum of these, and of fatigue, within 32 bits. */
typedef struct {
    int32_t threshold; /* a cell fires if its activity exceeds this plus its fatigue */
    int32_t fatigue_rate, recovery_rate, most_fatigue;
} HebbFatigue;

static inline HebbFatigue hebb_fatigue_read(const HebbNode *cell, int32_t most_fatigue) {
    return (HebbFatigue){hebb_get_fixed(cell, "threshold"), hebb_get_fixed(cell, "fatigue_rate"),
                         hebb_get_fixed(cell, "recovery_rate"), most_fatigue};
}

/* A model's `fire`, if its parameters start with a HebbFatigue. */
static inline bool hebb_fatigue_fire(const HebbTile *tile, uint64_t *fired) {
    const HebbFatigue given = *(const HebbFatigue *)tile->parameters;
    const HebbInts zero = {0}, most = zero + given.most_fatigue;
    int32_t *activities = tile->state, *fatigues = tile->state + tile->stride;
    HebbInts any = zero;
    for (int first = 0, padded = tile->padded; first < padded; first += 64) {
        uint64_t bits = 0;
        for (int i = first; i < first + 64 && i < padded; i += HEBB_LANES) {
            const HebbInts activity = hebb_load_ints(activities + i), fatigue = hebb_load_ints(fatigues + i);
            const HebbInts fires = activity > fatigue + given.threshold;
            const HebbInts moved =
                fatigue - given.recovery_rate + (fires & (given.fatigue_rate + given.recovery_rate));
            const HebbInts held = hebb_lesser(moved & (moved > zero), most);
            hebb_store_ints(activities + i, activity & ~fires);
            hebb_store_ints(fatigues + i, held);
            bits |= hebb_lane_bits(fires) << (i - first);
            any |= (activity & ~fires) | held;
        }
        fired[first / 64] = bits;
    }
    return hebb_any_lane(any);
}
