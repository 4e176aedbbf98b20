/* Rows that wait on a rank to be appended to the results, and their way into the file. */
#pragma once

#include "base/memory.h"
#include "io/h5.h"
#include "parallel/alltoall.h"

enum { HEBB_RECORDER_PIECE_ROWS = 1 << 18 }; /* the most that a rank writes in one call */

/* Starts zeroed, but for `row_bytes`. */
typedef struct {
    char *rows;
    size_t row_bytes;
    int64_t count, capacity;
} HebbRowBuffer;

static inline void *hebb_row_buffer_at(const HebbRowBuffer *buffer, int64_t index) {
    return buffer->rows + (size_t)index * buffer->row_bytes;
}

static inline void *hebb_row_buffer_add(HebbRowBuffer *buffer) {
    if (buffer->count == buffer->capacity)
        buffer->rows = hebb_grow(buffer->rows, &buffer->capacity, buffer->count + 1, buffer->row_bytes);
    return hebb_row_buffer_at(buffer, buffer->count++);
}

static inline int64_t hebb_row_buffer_bytes(const HebbRowBuffer *buffer) {
    return buffer->count * (int64_t)buffer->row_bytes;
}

/* A rank's stretch of the rows that all ranks append together. All calls on one are collective. */
typedef struct {
    const HebbH5 *file;
    HebbRowBuffer rows;
    int64_t first, total;
    HebbAlltoall alltoall; /* holds the rows, if they had to be sorted */
} HebbBatch;

/* Both empty the buffer, to which nothing may be added until the batch is closed. The first sorts the rows of
 * all ranks as hebb_sort_records does, and the second takes those of rank 0. */
HebbBatch hebb_batch_in_order(const HebbH5 *file, HebbRowBuffer *buffer);
HebbBatch hebb_batch_of_first_rank(const HebbH5 *file, HebbRowBuffer *buffer);
void hebb_batch_close(HebbBatch *batch);

/* Appends the member at `offset` of each row to a column. An int32_t may be taken from the low half of an
 * int64_t. */
void hebb_batch_append(const HebbBatch *batch, const char *path, hid_t type, size_t offset);
