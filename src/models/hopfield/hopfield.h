/* What the cell of the standard Hopfield net shares with its pathway and its study. */
#pragma once

#include <string.h>

#include "base/random.h"
#include "config/node.h"

/* The sums of a step: the cells that differ from the cued pattern, and those that have just changed. */
enum { HEBB_HOPFIELD_WRONG, HEBB_HOPFIELD_CHANGED };

/* The start of the pathway's state. Only cells at +1 send spikes, so a cell's field is twice the weights from
 * those less the sum of all its weights. Both are in units of 1 / cells, in which they are whole. */
typedef struct {
    int64_t *weight_sums; /* of cell i of local tile t at [t * stride + i] */
    int64_t stride;
} HebbHopfieldWeights;

/* The cells of a tile that are +1 in a pattern. */
static inline void hebb_hopfield_pattern(uint64_t wiring_seed, int64_t pattern, int64_t tile, int cells,
                                         uint64_t *mask) {
    HebbRandom random = hebb_random(wiring_seed, HEBB_PURPOSE('h', 'o', 'p', 'f'), pattern, tile);
    hebb_random_mask(&random, 0.5, cells, mask);
}

/* The steps in which every cell is updated once. If that is more than 1, cell `step % sweep` has the turn. */
static inline int64_t hebb_hopfield_sweep(const HebbNode *root) {
    return hebb_is(root, "cell.update", "together")
               ? 1
               : hebb_get_int(root, "network.primitives") * hebb_get_int(root, "network.cells_per_primitive");
}
