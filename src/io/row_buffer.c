#include "io/row_buffer.h"

#include <string.h>

#include "io/column.h"
#include "parallel/sort.h"

HebbBatch hebb_batch_in_order(const HebbH5 *file, HebbRowBuffer *buffer) {
    const HebbTeam *team = &file->team;
    HebbBatch batch = {.file = file, .rows = *buffer, .total = hebb_team_total(team, buffer->count)};
    if (team->ranks > 1 && batch.total > 0) {
        batch.alltoall = hebb_alltoall_open(team, buffer->row_bytes);
        hebb_sort_records(&batch.alltoall, buffer->rows, buffer->count);
        batch.rows.rows = batch.alltoall.received;
        batch.rows.count = batch.alltoall.received_count;
        batch.first = hebb_team_before(team, batch.rows.count);
    }
    buffer->count = 0;
    return batch;
}

HebbBatch hebb_batch_of_first_rank(const HebbH5 *file, HebbRowBuffer *buffer) {
    if (file->team.rank > 0)
        buffer->count = 0;
    const HebbBatch batch = {
        .file = file, .rows = *buffer, .total = hebb_team_total(&file->team, buffer->count)};
    buffer->count = 0;
    return batch;
}

void hebb_batch_close(HebbBatch *batch) {
    hebb_alltoall_close(&batch->alltoall);
}

void hebb_batch_append(const HebbBatch *batch, const char *path, hid_t type, size_t offset) {
    if (batch->total == 0)
        return;
    const HebbRowBuffer *rows = &batch->rows;
    const size_t size = H5Tget_size(type);
    const HebbColumn column = hebb_column_extend(batch->file, path, type, batch->total);
    char *values = hebb_reallocate(NULL, hebb_min(rows->count, HEBB_RECORDER_PIECE_ROWS), size);
    for (int64_t done = 0, most = hebb_team_max(&batch->file->team, rows->count); done < most;
         done += HEBB_RECORDER_PIECE_ROWS) {
        const int64_t count = hebb_max(0, hebb_min(HEBB_RECORDER_PIECE_ROWS, rows->count - done));
        for (int64_t i = 0; i < count; i++) {
            const char *member = (const char *)hebb_row_buffer_at(rows, done + i) + offset;
            if (size == 4)
                memcpy(values + 4 * i, member, 4);
            else
                memcpy(values + 8 * i, member, 8);
        }
        hebb_column_write(&column, batch->first + done, count, values);
    }
    free(values);
    hebb_column_close(&column);
}
