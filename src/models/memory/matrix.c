/* Reads the matrix. matrix_build.c writes it. */
#include "models/memory/matrix.h"

#include <string.h>

/* The first entry of a sparse row that is at least `column`. */
static const int32_t *seek(const HebbMatrix *matrix, int64_t row, int64_t column) {
    int64_t low = matrix->spans[row].first, high = matrix->spans[row].end;
    if (column == 0 || column >= matrix->columns)
        return matrix->targets + (column == 0 ? low : high);
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (matrix->targets[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return matrix->targets + low;
}

static void count_strips(const HebbMatrix *matrix, int64_t first, int64_t end, const int64_t *sources,
                         int64_t source_count, int32_t *counts) {
    memset(counts + first * HEBB_STRIP, 0, (size_t)(end - first) * HEBB_STRIP * sizeof *counts);
    if (matrix->bits) {
        for (int64_t strip = first; strip < end; strip++)
            matrix->kernel->count(matrix->bits + strip * matrix->rows, sources, source_count,
                                  counts + strip * HEBB_STRIP);
        return;
    }
    for (int64_t i = 0; i < source_count; i++) {
        const int32_t *stop = seek(matrix, sources[i], end * HEBB_STRIP);
        for (const int32_t *target = seek(matrix, sources[i], first * HEBB_STRIP); target < stop; target++)
            counts[*target]++;
    }
}

void hebb_matrix_count(const HebbMatrix *matrix, const int64_t *sources, int64_t source_count,
                       int32_t *counts) {
    const int threads = matrix->threads;
#pragma omp parallel for num_threads(threads) if (threads > 1)
    for (int thread = 0; thread < threads; thread++)
        count_strips(matrix, hebb_share(matrix->strips, thread, threads),
                     hebb_share(matrix->strips, thread + 1, threads), sources, source_count, counts);
}

int64_t hebb_matrix_row(const HebbMatrix *matrix, int64_t row, int64_t first, int64_t end, int64_t *columns) {
    int64_t count = 0;
    if (matrix->bits) {
        for (int64_t column = first; column < end; column++)
            if (hebb_strip_has(&matrix->bits[column / HEBB_STRIP * matrix->rows + row], column))
                columns[count++] = column;
        return count;
    }
    for (const int32_t *target = seek(matrix, row, first), *stop = seek(matrix, row, end); target < stop;
         target++)
        columns[count++] = *target;
    return count;
}
