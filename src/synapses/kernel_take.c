/* Takes a tile's part of what the bundles pushed (pushed_input.h), and leaves that 0.
 *
 * The answer is always that of adding everything up in 64 bits, but for the sign of a 0. The short cuts for
 * one and two tallies of real cells round just as that does, since such a weight has 24 significant bits, and
 * a count 16. */
#include "base/noise.h"
#include "synapses/kernel.h"

enum { STRIDE = 2 * HEBB_LANES }; /* a vector of counts */

/* A tile's last vector overlaps the one before it, so as not to touch the next tile, which another thread may
 * be taking. So this and `weigh` need at least STRIDE cells. */
HEBB_INLINE bool any_hit(const uint16_t *counts, ptrdiff_t cells) {
    HebbInts any = hebb_load_ints(counts + cells - STRIDE);
    for (ptrdiff_t at = 0; at < cells - STRIDE; at += STRIDE)
        any |= hebb_load_ints(counts + at);
    return hebb_any_lane(any);
}

HEBB_INLINE void move_hits(const HebbReceptorInput *input, int64_t first, int cells, int64_t *restrict sums) {
    for (const HebbTally *tally = input->tallies; tally < input->tallies + input->tally_count; tally++) {
        uint16_t *restrict counts = tally->counts + first;
        const int64_t weight = tally->weight;
        if (cells >= STRIDE && !any_hit(counts, cells))
            continue;
#pragma omp simd
        for (int i = 0; i < cells; i++) {
            sums[i] += hebb_count_times(counts[i], weight);
            counts[i] = 0;
        }
    }
}

/* Moves the hits into the tile's own sums, or if it has none into `spare`, and returns those. */
HEBB_INLINE int64_t *sum_up(const HebbReceptorInput *input, int64_t first, int cells, int64_t *spare) {
    int64_t *sums = input->sums ? input->sums + first : memset(spare, 0, (size_t)cells * sizeof *spare);
    move_hits(input, first, cells, sums);
    return sums;
}

/* Only AVX-512 turns 64-bit numbers into doubles. The others put each half in the digits of one, which rounds
 * the same. */
HEBB_INLINE double to_double(int64_t sum) {
#if HEBB_VECTOR_BYTES == 64
    return (double)sum;
#else
    const uint64_t halves[2] = {((uint64_t)sum >> 32) ^ UINT64_C(0x4530000080000000),
                                ((uint64_t)sum & UINT32_MAX) | UINT64_C(0x4330000000000000)};
    double high, low;
    memcpy(&high, &halves[0], sizeof high);
    memcpy(&low, &halves[1], sizeof low);
    return high - (0x1p84 + 0x1p63 + 0x1p52) + low;
#endif
}

/* Some counts of one tally, or of two if `other` is not NULL. */
HEBB_INLINE void weigh_stride(const HebbTally *one, const HebbTally *other, ptrdiff_t first,
                              float *restrict weights) {
    if (other) {
        const double each[2] = {one->real_weight, other->real_weight};
#pragma omp simd
        for (ptrdiff_t i = 0; i < STRIDE; i++)
            weights[i] = (float)(one->counts[first + i] * each[0] + other->counts[first + i] * each[1]);
        return;
    }
    for (ptrdiff_t i = 0; i < STRIDE; i += HEBB_LANES)
        hebb_store_ints(weights + i, (HebbInts)(hebb_to_floats(hebb_widen_shorts(one->counts + first + i)) *
                                                one->real_weight));
}

HEBB_INLINE void clear_stride(const HebbTally *one, const HebbTally *other, ptrdiff_t first) {
    hebb_store_ints(one->counts + first, (HebbInts){0});
    if (other)
        hebb_store_ints(other->counts + first, (HebbInts){0});
}

HEBB_INLINE void weigh(const HebbTally *one, const HebbTally *other, ptrdiff_t first, ptrdiff_t cells,
                       float *restrict weights) {
    const ptrdiff_t last = cells - STRIDE;
    weigh_stride(one, other, first + last, weights + last);
    for (ptrdiff_t at = 0; at < last; at += STRIDE) {
        weigh_stride(one, other, first + at, weights + at);
        clear_stride(one, other, first + at);
    }
    clear_stride(one, other, first + last);
}

__attribute__((noinline)) static void weigh_sums(const HebbReceptorInput *input, int64_t first, int cells,
                                                 float *restrict weights) {
    int64_t spare[HEBB_TILE_CELLS], *restrict sums = sum_up(input, first, cells, spare);
#pragma omp simd
    for (int i = 0; i < cells; i++) {
        weights[i] = (float)to_double(sums[i]) * (float)(1 / HEBB_REAL_UNIT);
        sums[i] = 0;
    }
}

/* The tallies are copied, or each store would be taken to change them. */
void hebb_take_real(const HebbReceptorInput *input, int64_t first, int cells, float *restrict weights) {
    const HebbTally *tallies = input->tallies;
    if (!hebb_receptor_is_fed(input))
        memset(weights, 0, (size_t)cells * sizeof *weights);
    else if (input->sums || input->tally_count > 2 || cells < STRIDE)
        weigh_sums(input, first, cells, weights);
    else if (input->tally_count == 1 || !any_hit(tallies[0].counts + first, cells))
        weigh((HebbTally[]){tallies[input->tally_count - 1]}, NULL, first, cells, weights);
    else
        weigh((HebbTally[]){tallies[0]}, (HebbTally[]){tallies[1]}, first, cells, weights);
}

void hebb_take_narrow(const HebbReceptorInput *input, int64_t first, int cells, int32_t *restrict narrow) {

    int64_t spare[HEBB_TILE_CELLS], *restrict sums = sum_up(input, first, cells, spare);
#pragma omp simd
    for (int i = 0; i < cells; i++) {
        narrow[i] = (int32_t)hebb_max(hebb_min(sums[i], INT32_MAX), INT32_MIN);
        sums[i] = 0;
    }
}

void hebb_take_wide(const HebbReceptorInput *input, int64_t first, int cells, int64_t *restrict wide) {

    move_hits(input, first, cells, wide);
    if (!input->sums)
        return;
    int64_t *restrict sums = input->sums + first, any = 0;
#pragma omp simd reduction(| : any)
    for (int i = 0; i < cells; i++) {
        wide[i] += sums[i];
        any |= sums[i];
    }
    if (any) /* beside a tally they may hold just a few corrections */
        memset(sums, 0, (size_t)cells * sizeof *sums);
}
