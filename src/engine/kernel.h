/* The hot loops: delivery of spikes and learning. kernel.c is built once for each instruction set. */
#pragma once

#include "base/isa.h"
#include "engine/inbox.h"
#include "engine/spikes.h"

enum { HEBB_SENDER_LISTS = 8 };

/* A source tile's spikes, as their senders' entries in hebb_pools.windows. Its next few targets use it again.
 */
typedef struct {
    int64_t tile, pass;
    int counts[2];                             /* by whether the sender inhibits */
    uint32_t windows[2][HEBB_TILE_CELLS + 64]; /* with room for vectors to overrun */
} HebbSenderList;

/* One tile's input, as it is summed. Spikes over generated wiring of one class are first counted in bytes,
 * and multiplied by the class's weights only once for each cell. */
typedef struct {
    _Alignas(64) int64_t input[HEBB_TILE_CELLS];
    _Alignas(64) uint8_t counts[2][HEBB_TILE_CELLS]; /* by whether the sender inhibits */
    int counted[2];                                  /* spikes since the counts were last flushed */
    int32_t weights[2];
    int cells, padded, words;
    int64_t pass; /* changes whenever the spikes do */
    HebbSenderList lists[HEBB_SENDER_LISTS];
} HebbTally;

/* Rows are given their senders' states in `codes`, which has room for the block's synapses and 64 more. */
typedef struct {
    HebbLearningRule rule;
    double rate;
    uint64_t pre[HEBB_TILE_WORDS], post[HEBB_TILE_WORDS]; /* the cells that fired */
    uint8_t *codes;
} HebbLesson;

typedef struct {
    /* Counts one source tile's spikes. A cell's link to itself is left in. */
    void (*count)(HebbTally *tally, const HebbChance *chance, uint64_t block_key, const HebbFiring *firing);

    /* The targets of each of the `senders` in a block, as masks. A cell's link to itself is left in. */
    void (*list_rows)(const HebbChance *chance, uint64_t block_key, const uint64_t *senders, int targets,
                      uint64_t (*rows)[HEBB_TILE_WORDS]);

    /* Takes one excitatory or one inhibitory weight off the input of each cell in the two masks. */
    void (*take_back)(HebbTally *tally, const uint64_t *excited, const uint64_t *inhibited);

    /* Moves the counts, times the weights, into the input. */
    void (*flush)(HebbTally *tally);

    /* Whether every cell's input is -1 or less. */
    bool (*is_floored)(const HebbTally *tally);

    /* Adds the weights of a stored block. `values` is NULL unless spikes are graded. */
    void (*deliver)(HebbTally *tally, HebbBlockView block, const uint64_t *fired, const int32_t *values);

    void (*learn)(HebbBlockView block, const HebbLesson *lesson);
} HebbKernel;

HEBB_DECLARE_PER_ISA(HebbKernel, hebb_kernel);
