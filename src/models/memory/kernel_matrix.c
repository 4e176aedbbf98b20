/* The hot loops of the bit matrix, built once for each instruction set. */
#include "base/simd.h"
#include "models/memory/matrix.h"

enum { VECTORS = HEBB_STRIP_BYTES / HEBB_VECTOR_BYTES };

HEBB_INLINE HebbWords load_part(const HebbStrip *strip, ptrdiff_t part) {
    return (HebbWords)hebb_load_bytes(strip->bytes + part * HEBB_VECTOR_BYTES);
}

/* Bit b of every byte is counted in a byte of sums[b], so one vector serves eight times as many cells as it
 * has bytes, and all the sums stay in registers. They hold at most 255 rows. */
static void count_part(const HebbStrip *strips, ptrdiff_t part, const int64_t *rows, int64_t row_count,
                       int32_t *counts) {
    HebbWords sums[8] = {{0}};
    for (int64_t i = 0; i < row_count; i++) {
        const HebbWords bits = load_part(&strips[rows[i]], part);
#pragma GCC unroll 8
        for (int b = 0; b < 8; b++)
            sums[b] += (bits >> b) & 0x01010101;
    }
    uint8_t bytes[8][HEBB_VECTOR_BYTES];
    memcpy(bytes, sums, sizeof bytes);
    for (ptrdiff_t b = 0; b < 8; b++) {
        int32_t *to = counts + b * HEBB_STRIP_BYTES + part * HEBB_VECTOR_BYTES;
        for (int i = 0; i < HEBB_VECTOR_BYTES; i += HEBB_LANES)
            hebb_store_ints(to + i, hebb_load_ints(to + i) + hebb_widen_bytes(bytes[b] + i));
    }
}

static void count(const HebbStrip *strips, const int64_t *rows, int64_t row_count, int32_t *counts) {
    for (int64_t done = 0; done < row_count; done += UINT8_MAX)
        for (ptrdiff_t part = 0; part < VECTORS; part++)
            count_part(strips, part, rows + done, hebb_min(UINT8_MAX, row_count - done), counts);
}

static void unite(const HebbStrip *strips, const int64_t *starts, const int32_t *items, int64_t union_count,
                  HebbStrip *unions) {
    for (int64_t i = 0; i < union_count; i++) {
        HebbWords any[VECTORS] = {{0}};
        for (int64_t item = starts[i]; item < starts[i + 1]; item++)
            for (ptrdiff_t part = 0; part < VECTORS; part++)
                any[part] |= load_part(&strips[items[item]], part);
        memcpy(&unions[i], any, sizeof any);
    }
}

const HebbMatrixKernel HEBB_PER_ISA(hebb_matrix_kernel) = {count, unite};
