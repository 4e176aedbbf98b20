/* The potentiated synapses of an associative memory that end on one rank. Each cell of the network has a row,
 * and each of the rank's cells a column: cell i of its primitive number p is column p * cells + i. A row is
 * a bit mask, or in a sparse matrix a sorted list of columns. */
#pragma once

#include "models/memory/threshold.h"
#include "synapses/plan.h"

enum { HEBB_STRIP_BYTES = 64, HEBB_STRIP = 8 * HEBB_STRIP_BYTES };

/* One bit for each of HEBB_STRIP neighbouring cells: a cache line. Neighbours have the same bit of
 * neighbouring bytes, so that a shift and a mask give a byte for each, in order. */
typedef struct {
    uint8_t bytes[HEBB_STRIP_BYTES];
} HebbStrip;

static inline bool hebb_strip_has(const HebbStrip *strip, int64_t cell) {
    return (strip->bytes[(uint64_t)cell % HEBB_STRIP_BYTES] >> ((uint64_t)cell / HEBB_STRIP_BYTES % 8)) & 1;
}

static inline void hebb_strip_add(HebbStrip *strip, int64_t cell) {
    strip->bytes[(uint64_t)cell % HEBB_STRIP_BYTES] |=
        (uint8_t)(1 << ((uint64_t)cell / HEBB_STRIP_BYTES % 8));
}

typedef struct {
    /* Adds to each of HEBB_STRIP counts the bits that it has in strips[rows[0]],
     * strips[rows[1]] and so on. */
    void (*count)(const HebbStrip *strips, const int64_t *rows, int64_t row_count, int32_t *counts);

    /* Sets each unions[i] to the union of the strips that items[starts[i]..starts[i + 1] - 1] name. */
    void (*unite)(const HebbStrip *strips, const int64_t *starts, const int32_t *items, int64_t count,
                  HebbStrip *unions);
} HebbMatrixKernel;

HEBB_DECLARE_PER_ISA(HebbMatrixKernel, hebb_matrix_kernel);

typedef struct {
    const HebbMatrixKernel *kernel;
    int threads;
    int64_t rows, columns, strips; /* `strips` cover the columns */
    int64_t potentiated;           /* on all ranks */
    int32_t *usage;                /* of each column: the patterns that its cell is in */

    HebbStrip *bits; /* [strip][row]; NULL if the matrix is sparse */

    HebbRange *spans; /* of each row, in `targets` */
    int32_t *targets;
    int64_t target_count, target_capacity;
} HebbMatrix;

/* Draws the wiring and patterns, and keeps the connections whose cells share one. Collective. */
HebbMatrix hebb_matrix_create(const HebbDomain *domain, HebbIsa isa, uint64_t seed, const HebbMemory *memory);
void hebb_matrix_free(HebbMatrix *matrix);

/* The most that a matrix takes while it is built. */
double hebb_matrix_bytes(const HebbMemory *memory, int64_t columns);

/* Counts each column's synapses from some distinct cells. `counts` has room for whole strips. */
void hebb_matrix_count(const HebbMatrix *matrix, const int64_t *sources, int64_t source_count,
                       int32_t *counts);

/* Lists the columns among first..end-1 that a row has, and returns how many. */
int64_t hebb_matrix_row(const HebbMatrix *matrix, int64_t row, int64_t first, int64_t end, int64_t *columns);

/* The matrix of a job that has `memory`. */
const HebbMatrix *hebb_synapses_matrix(const HebbSynapses *synapses);

static inline HebbMemory hebb_memory_read(const HebbNetwork *network) {
    return (HebbMemory){hebb_recall_read(network->job->root), network->connections};
}
