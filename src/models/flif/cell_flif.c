/* The fatiguing leaky integrate-and-fire cell of Bowles (2006), with activity and fatigue held in 0..1. */
#include "base/fixed.h"
#include "base/memory.h"
#include "models/flif/fatigue.h"

typedef struct {
    HebbFatigue fatigue;
    double retention;
} Parameters;

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    (void)root;
    *(Parameters *)parameters =
        (Parameters){hebb_fatigue_read(cell, HEBB_ONE), hebb_get_real(cell, "retention")};
    return HEBB_OK;
}

/* A forcing strength outweighs any fatigue, and another stimulus does not undo it. Firing then clears it. */
static void stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    int32_t *activity = tile->state;
    for (int i = 0; i < tile->padded; i += HEBB_LANES) {
        const HebbInts chosen = hebb_bit_lanes(cells[i / 64] >> (i % 64)), old = hebb_load_ints(activity + i);
        hebb_store_ints(activity + i, hebb_select(chosen & (old < strength), (HebbInts){0} + strength, old));
    }
}

/* The leak is rounded down to a whole millionth, so activity reaches 0. The true product is a whole number of
 * millionths of that, so the half that is added outweighs any rounding of the doubles:
 * the answer is exact. */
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
    .bounds = {{0, HEBB_ONE}, {0, HEBB_ONE}},
    .parameter_bytes = sizeof(Parameters),
    .default_strength = 1,
    .rests = true,
    .floored = true,
    .ignores_sums = true,
    .configure = configure,
    .stimulate = stimulate,
    .fire = hebb_fatigue_fire,
    .integrate_narrow = integrate,
};
