/* What the files kernel*.c call in each other. Each name stands for this instruction set's own build. */
#pragma once

#include "base/simd.h"
#include "engine/engine.h"

#define hebb_gather HEBB_PER_ISA(hebb_gather)
#define hebb_flush HEBB_PER_ISA(hebb_flush)
#define hebb_list_rows HEBB_PER_ISA(hebb_list_rows)
#define hebb_gather_stored HEBB_PER_ISA(hebb_gather_stored)
#define hebb_learn_block HEBB_PER_ISA(hebb_learn_block)

/* Leaves the summed weights of engine->spikes in worker->tally. The receiver does the work, so threads need
 * no atomics. */
void hebb_gather(const HebbEngine *engine, HebbWorker *worker, const HebbTile *tile);

/* The part of that which comes over stored wiring. */
void hebb_gather_stored(const HebbEngine *engine, HebbWorker *worker, const HebbSynapseTable *table);

/* See HebbKernel for these. */
void hebb_flush(HebbInputSums *sums);
void hebb_list_rows(const HebbChance *chance, uint64_t block_key, const uint64_t *senders, int targets,
                    uint64_t (*rows)[HEBB_TILE_WORDS]);
void hebb_learn_block(HebbBlockView block, const HebbLearningStep *step);

/* The whole input in 64 bits, to read or to add to. */
static inline int64_t *hebb_input_sums_wide(HebbInputSums *sums) {
    const int padded = sums->padded;
    if (!sums->has_wide)
        memset(sums->wide, 0, (size_t)padded * sizeof *sums->wide);
    for (int i = 0; sums->has_narrow && i < padded; i += HEBB_LANES)
        hebb_add_widened(sums->wide + i, hebb_load_ints(sums->narrow + i));
    sums->has_wide = true;
    sums->has_narrow = false;
    sums->reach = 0;
    return sums->wide;
}

/* The whole input, saturated to 32 bits, to read. */
static inline int32_t *hebb_input_sums_narrow(HebbInputSums *sums) {
    if (sums->has_narrow && !sums->has_wide)
        return sums->narrow;
    const int64_t *wide = hebb_input_sums_wide(sums);
    const int padded = sums->padded;
#pragma omp simd
    for (int i = 0; i < padded; i++)
        sums->narrow[i] = (int32_t)hebb_max(hebb_min(wide[i], INT32_MAX), INT32_MIN);
    return sums->narrow;
}
