/* A cell that fires exactly when it is stimulated. Between the two calls of a step, the start of a tile's one
 * hidden field is the mask of those that were. */
#include <string.h>

#include "base/bits.h"
#include "engine/cell_model.h"
#include "network/network.h"

enum { MASK_BYTES = HEBB_TILE_WORDS * sizeof(uint64_t) };
_Static_assert(MASK_BYTES <= HEBB_CELL_PADDING * sizeof(int32_t), "the mask must fit the smallest tile");

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    (void)cell, (void)root, (void)parameters;
    return HEBB_OK;
}

static int hidden_fields(const void *parameters) {
    (void)parameters;
    return 1;
}

static void stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    (void)strength;
    uint64_t mask[HEBB_TILE_WORDS];
    memcpy(mask, tile->state, MASK_BYTES);
    for (int w = 0; w < HEBB_TILE_WORDS; w++)
        mask[w] |= cells[w];
    memcpy(tile->state, mask, MASK_BYTES);
}

static void advance(const HebbTile *tile, const HebbRealInput *input, uint64_t *fired) {
    (void)input;
    memcpy(fired, tile->state, MASK_BYTES);
    memset(tile->state, 0, MASK_BYTES);
    for (int w = 0; w < HEBB_TILE_WORDS; w++) /* a damaged checkpoint may have set any bit */
        fired[w] &= hebb_span_word(w, 0, tile->cells);
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_source) = {
    .name = "source",
    .parameter_bytes = 1,
    .default_strength = 1,
    .configure = configure,
    .stimulate = stimulate,
    .advance = advance,
    .hidden_fields = hidden_fields,
};
