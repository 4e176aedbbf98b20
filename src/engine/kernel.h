/* The hot loops: all that is done for each tile on each step. The files kernel*.c are written once, and built
 * for each instruction set. */
#pragma once

#include "base/isa.h"
#include "engine/inbox.h"
#include "engine/spikes.h"
#include "engine/tally.h"

typedef struct HebbEngine HebbEngine;
typedef struct HebbWorker HebbWorker;

/* What a pass does to each tile, in this order. */
enum { HEBB_INTEGRATE = 1, HEBB_LEARN = 2, HEBB_FIRE = 4 };

/* Marks that a pass leaves in place of the tile's id, in the record of a tile that did not fire. */
enum { HEBB_SILENT = -1, HEBB_RESTING = -2 };

/* Rows are given their senders' states in `codes`, which has room for the block's synapses and 64 more. */
typedef struct {
    HebbLearningRule rule;
    double rate;
    uint64_t pre[HEBB_TILE_WORDS], post[HEBB_TILE_WORDS]; /* the cells that fired */
    uint8_t *codes;
} HebbLesson;

typedef struct {
    /* Takes entries first..end-1 of engine->work through the phases. Their spikes go to the same places in
     * engine->next. */
    void (*update)(HebbEngine *engine, HebbWorker *worker, int64_t first, int64_t end, int phases);

    /* The innermost loop: counts the queued spikes, adds them to the input, and empties the queue. */
    void (*flush)(HebbTally *tally);

    /* The targets of each of the `senders` in a block, as masks. A cell's link to itself is left in. */
    void (*list_rows)(const HebbChance *chance, uint64_t block_key, const uint64_t *senders, int targets,
                      uint64_t (*rows)[HEBB_TILE_WORDS]);

    void (*learn)(HebbBlockView block, const HebbLesson *lesson);
} HebbKernel;

HEBB_DECLARE_PER_ISA(HebbKernel, hebb_kernel);
