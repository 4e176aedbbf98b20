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
void hebb_gather_stored(const HebbEngine *engine, HebbWorker *worker, const HebbInbox *inbox);

/* See HebbKernel for these. */
void hebb_flush(HebbTally *tally);
void hebb_list_rows(const HebbChance *chance, uint64_t block_key, const uint64_t *senders, int targets,
                    uint64_t (*rows)[HEBB_TILE_WORDS]);
void hebb_learn_block(HebbBlockView block, const HebbLesson *lesson);

/* The whole input in 64 bits, to read or to add to. */
static inline int64_t *hebb_tally_wide(HebbTally *tally) {
    const int padded = tally->padded;
    if (!tally->has_wide)
        memset(tally->wide, 0, (size_t)padded * sizeof *tally->wide);
    for (int i = 0; tally->has_narrow && i < padded; i += HEBB_LANES)
        hebb_add_widened(tally->wide + i, hebb_load_ints(tally->narrow + i));
    tally->has_wide = true;
    tally->has_narrow = false;
    tally->reach = 0;
    return tally->wide;
}

/* The whole input, saturated to 32 bits, to read. */
static inline int32_t *hebb_tally_narrow(HebbTally *tally) {
    if (tally->has_narrow && !tally->has_wide)
        return tally->narrow;
    const int64_t *wide = hebb_tally_wide(tally);
    const int padded = tally->padded;
#pragma omp simd
    for (int i = 0; i < padded; i++)
        tally->narrow[i] = (int32_t)hebb_max(hebb_min(wide[i], INT32_MAX), INT32_MIN);
    return tally->narrow;
}
