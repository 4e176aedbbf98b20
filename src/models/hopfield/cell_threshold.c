/* The cell of the threshold nets of Bowles (2006): on, and firing, if its last input exceeded a threshold. */
#include "base/bits.h"
#include "base/fixed.h"
#include "engine/cell_model.h"

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    (void)root;
    *(int32_t *)parameters = hebb_get_fixed(cell, "threshold");
    return HEBB_OK;
}

static void stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    for (int i = 0; i < tile->cells; i++)
        if (hebb_bit(cells, i))
            tile->state[i] = strength;
}

static bool fire(const HebbTile *tile, uint64_t *fired) {
    for (int i = 0; i < tile->cells; i++)
        fired[i / 64] |= (uint64_t)(tile->state[i] > 0) << (i % 64);
    return hebb_any_bit(fired, (tile->cells + 63) / 64);
}

static void integrate(const HebbTile *tile, const int64_t *input) {
    const int32_t threshold = *(const int32_t *)tile->parameters;
    for (int i = 0; i < tile->cells; i++)
        tile->state[i] = input[i] > threshold ? HEBB_ONE : 0;
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_threshold) = {
    .name = "threshold",
    .fields = {"state"},
    .parameter_bytes = sizeof(int32_t),
    .default_strength = 1,
    .rests = true,
    .floored = true,
    .configure = configure,
    .stimulate = stimulate,
    .fire = fire,
    .integrate = integrate,
};
