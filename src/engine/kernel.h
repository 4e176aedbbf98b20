/* The hot loops: all that is done for each tile on each step. The files kernel*.c are written once, and built
 * for each instruction set. */
#pragma once

#include "base/isa.h"
#include "synapses/table.h"
#include "synapses/spikes.h"
#include "synapses/input_sums.h"

typedef struct HebbEngine HebbEngine;
typedef struct HebbWorker HebbWorker;

/* What a pass does to each tile, in this order. */
enum { HEBB_INTEGRATE = 1, HEBB_LEARN = 2, HEBB_FIRE = 4 };

/* Marks that a pass leaves in place of the tile's id, in the record of a tile that did not fire. */
enum { HEBB_SILENT = -1, HEBB_RESTING = -2 };

typedef struct {
    HebbLearningRule rule;
    int32_t rate;                                         /* in millionths */
    uint64_t pre[HEBB_TILE_WORDS], alltoall[HEBB_TILE_WORDS]; /* the cells that fired */
    bool is_within_one;                                   /* see HebbBlock */
    uint8_t *codes; /* scratch space: a byte for each of the block's synapses, and 64 more */
    HebbAhead *ahead;
} HebbLearningStep;

typedef struct {
    /* Takes entries first..end-1 of engine->work through the phases. Their spikes go to the same places in
     * engine->next. */
    void (*update)(HebbEngine *engine, HebbWorker *worker, int64_t first, int64_t end, int phases);

    /* The innermost loop: counts the queued spikes, adds them to the input, and empties the queue. */
    void (*flush)(HebbInputSums *sums);

    /* The targets of each of the `senders` in a block, as masks. A cell's link to itself is left in. */
    void (*list_rows)(const HebbChance *chance, uint64_t block_key, const uint64_t *senders, int targets,
                      uint64_t (*rows)[HEBB_TILE_WORDS]);

    /* Lists the numbers of a mask's set bits, and may overwrite a vector after them. Returns their count. */
    int (*list_bits)(const uint64_t *mask, int words, uint32_t *numbers);

    void (*learn)(HebbBlockView block, const HebbLearningStep *step);
} HebbKernel;

HEBB_DECLARE_PER_ISA(HebbKernel, hebb_kernel);
