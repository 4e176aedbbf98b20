/* The delivery of spikes, for code that is built for each instruction set. Each name stands for this one's
 * own build. */
#pragma once

#include "base/simd.h"
#include "synapses/input_sums.h"
#include "synapses/plan.h"
#include "synapses/pushed_input.h"

#define hebb_gather HEBB_PER_ISA(hebb_gather)
#define hebb_flush HEBB_PER_ISA(hebb_flush)
#define hebb_gather_table HEBB_PER_ISA(hebb_gather_table)
#define hebb_gather_stored HEBB_PER_ISA(hebb_gather_stored)
#define hebb_take_real HEBB_PER_ISA(hebb_take_real)
#define hebb_take_narrow HEBB_PER_ISA(hebb_take_narrow)
#define hebb_take_wide HEBB_PER_ISA(hebb_take_wide)

typedef struct {
    int64_t id, local;
    int cells, padded;
} HebbTarget;

/* Sums the weights of the spikes last received into a tile, for the thread to read. `next_tile` is the local
 * tile that it will take next. The receiver does the work, so threads need no atomics. */
HebbInputSums *hebb_gather(const HebbSynapses *synapses, int thread, const HebbTarget *tile,
                           int64_t next_tile);

/* Parts of that: the spikes over stored wiring, in whichever layout is faster, and in rows; and the counting
 * of those queued for generated wiring. */
void hebb_gather_table(const HebbSynapses *synapses, int thread, HebbSynapseTable *table,
                       const HebbTarget *tile);
void hebb_gather_stored(const HebbSynapses *synapses, int thread, const HebbSynapseTable *table);
void hebb_flush(HebbInputSums *sums);

/* These move what the bundles pushed to a tile, whose first local cell is `first`: into floats; into sums
 * that are saturated to 32 bits; or onto sums that are already there. */
void hebb_take_real(const HebbReceptorInput *input, int64_t first, int cells, float *restrict weights);
void hebb_take_narrow(const HebbReceptorInput *input, int64_t first, int cells, int32_t *restrict narrow);
void hebb_take_wide(const HebbReceptorInput *input, int64_t first, int cells, int64_t *restrict wide);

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
