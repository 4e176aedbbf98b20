/* The fatiguing leaky integrate-and-fire cell of Byrne and Huyck (2010). Unlike `flif`, its activity may be
 * negative or above 1, its fatigue has no ceiling, and it fires on reaching its threshold. */
#include "base/fixed.h"
#include "models/flif/fatigue.h"

/* State saturates here, so that it fits 32 bits. */
enum { LIMIT = HEBB_MAX_WEIGHT * HEBB_ONE };

typedef struct {
    HebbFatigue fatigue;
    double leak_divisor;
} Parameters;

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    (void)root;
    Parameters read = {hebb_fatigue_read(cell, LIMIT), hebb_get_real(cell, "leak_divisor")};
    read.fatigue.threshold--; /* to reach one is to exceed the millionth below it */
    *(Parameters *)parameters = read;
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
    .bounds = {{-LIMIT, LIMIT}, {0, LIMIT}},
    .parameter_bytes = sizeof(Parameters),
    .default_strength = 8,
    .rests = true,
    .ignores_sums = true,
    .configure = configure,
    .stimulate = stimulate,
    .fire = hebb_fatigue_fire,
    .integrate = integrate,
};
