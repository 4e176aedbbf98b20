/* The binary cell, which fires if its input on the last step was above 0. In an associative memory the
 * threshold is part of that input, as the interneuron's inhibition, and the cells start from a cue. */
#include "base/fixed.h"
#include "base/simd.h"
#include "engine/cell_model.h"
#include "models/memory/binary.h"
#include "models/memory/recall.h"

enum { ACTIVE, HELD, TARGET }; /* the fields; each is 0 or HEBB_ONE */

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    (void)cell;
    const bool has_memory = hebb_find(root, "memory");
    const HebbNode *task = hebb_find(root, "recall") ? hebb_find(root, "recall") : hebb_find(root, "theory");
    if (task && !has_memory)
        return hebb_fail_at(
            task->place,
            "%s needs stored patterns; add, say, memory = { patterns = 1000; pattern_size = 150; };",
            task->name);
    *(HebbRecall *)parameters = has_memory ? hebb_recall_read(root) : (HebbRecall){0};
    return HEBB_OK;
}

static void mark(const HebbTile *tile, int field, const int64_t *cells, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        if (cells[i] >= tile->first_cell && cells[i] < tile->first_cell + tile->cells)
            tile->state[field * tile->stride + (cells[i] - tile->first_cell)] = HEBB_ONE;
}

static void start(const HebbTile *tile) {
    const HebbRecall *recall = tile->parameters;
    if (recall->patterns == 0)
        return;
    const HebbCue cue = hebb_recall_cue(recall, tile->wiring_seed, tile->seed);
    mark(tile, TARGET, cue.target, recall->size);
    mark(tile, ACTIVE, cue.cells, cue.count);
    if (recall->seed_on)
        mark(tile, HELD, cue.cells, cue.count);
    free(cue.target);
}

static void stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    (void)strength;
    for (int i = 0; i < tile->padded; i += HEBB_LANES) {
        const HebbInts chosen = hebb_bit_lanes(cells[i / 64] >> (i % 64));
        hebb_store_ints(tile->state + i, hebb_load_ints(tile->state + i) | (chosen & HEBB_ONE));
    }
}

static bool fire(const HebbTile *tile, uint64_t *fired) {
    const int32_t *targets = tile->state + TARGET * tile->stride;
    int correct = 0;
    for (int i = 0; i < tile->padded; i += HEBB_LANES) {
        const uint64_t fires = hebb_lane_bits(hebb_load_ints(tile->state + i) != 0);
        fired[i / 64] |= fires << (i % 64);
        correct += __builtin_popcountll(fires & hebb_lane_bits(hebb_load_ints(targets + i) != 0));
    }
    tile->added[HEBB_SUM_CORRECT] += correct;
    return true;
}

static void integrate(const HebbTile *tile, const int64_t *input) {
    int32_t *active = tile->state;
    const int32_t *held = tile->state + HELD * tile->stride;
    const int padded = tile->padded;
#pragma omp simd
    for (int i = 0; i < padded; i++)
        active[i] = (input[i] > 0 ? HEBB_ONE : 0) | held[i];
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_binary) = {
    .name = "binary",
    .fields = {"active", "held", "target"},
    .parameter_bytes = sizeof(HebbRecall),
    .default_strength = 1,
    .configure = configure,
    .start = start,
    .stimulate = stimulate,
    .fire = fire,
    .integrate = integrate,
};
