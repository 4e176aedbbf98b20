#include "io/recorder.h"

#include <math.h>
#include <string.h>

#include "base/files.h"
#include "base/fixed.h"
#include "io/column.h"
#include "io/sonata.h"
#include "io/summary.h"
#include "network/group.h"
#include "parallel/sort.h"

/* The first three kinds of row start with the two keys by which hebb_sort_records sorts them. */
typedef struct {
    int64_t step, primitive, count;
} ActivityRow;

typedef struct {
    int64_t step, first_cell;
    uint64_t fired[];
} SpikeRow;

typedef struct {
    int64_t step, column;
    float values[];
} StateRow;

typedef struct {
    int64_t steps_done;
    double means[2 * HEBB_CLASS_COUNT];
} WeightRow;

static void *add_row(HebbRows *rows) {
    if (rows->count == rows->capacity)
        rows->rows = hebb_grow(rows->rows, &rows->capacity, rows->count + 1, rows->row_bytes);
    return rows->rows + (size_t)rows->count++ * rows->row_bytes;
}

static char *weight_path(int column) {
    return hebb_format("/weights/%s/%s", hebb_class_name((HebbClass)(column / 2)),
                       column % 2 ? "inhibitory" : "excitatory");
}

static void create_datasets(const HebbRecorder *recorder) {
    const HebbH5 *file = &recorder->results->file;
    const HebbRecordSettings *record = recorder->record;
    const double steps = (double)record->steps;
    hebb_sonata_mark(file);
    hebb_column_create(file, "/totals/spikes", H5T_NATIVE_INT64, 0, steps);
    if (recorder->domain->network->job->has_populations)
        hebb_column_create(file, HEBB_POPULATION_TOTALS, H5T_NATIVE_INT64,
                           recorder->domain->network->population_count, steps);
    if (record->activity) {
        const double rows = steps * (double)recorder->domain->network->primitives;
        hebb_column_create(file, "/activity/step", H5T_NATIVE_INT64, 0, rows);
        hebb_column_create(file, "/activity/primitive", H5T_NATIVE_INT64, 0, rows);
        hebb_column_create(file, "/activity/count", H5T_NATIVE_INT32, 0, rows);
    }
    if (record->spike_cells.count > 0)
        hebb_sonata_create_spikes(file, steps * (double)hebb_ranges_size(&record->spike_cells));
    for (int field = 0; record->state_cells.count > 0 && field < recorder->cells->fields; field++)
        hebb_sonata_create_report(file, recorder->cells->model->fields[field], &record->state_cells, steps);
    if (record->weight_interval == 0)
        return;
    const double rows = steps / (double)record->weight_interval;
    hebb_column_create(file, "/weights/step", H5T_NATIVE_INT64, 0, rows);
    for (int column = 0; column < 2 * HEBB_CLASS_COUNT; column++) {
        char *path = weight_path(column);
        hebb_column_create(file, path, H5T_NATIVE_DOUBLE, 0, rows);
        free(path);
    }
}

static void take_weights(HebbRecorder *recorder) {
    HebbWeightSums sums = recorder->generated;
    hebb_sum_stored_weights(hebb_engine_synapses(recorder->engine), &recorder->record->weight_cells, &sums);
    hebb_team_sum(&recorder->domain->team, (int64_t *)&sums, sizeof sums / sizeof(int64_t));
    WeightRow *row = add_row(&recorder->weights);
    row->steps_done = recorder->progress->step;
    for (int column = 0; column < 2 * HEBB_CLASS_COUNT; column++) {
        const int64_t count = sums.counts[column / 2][column % 2];
        row->means[column] =
            count > 0 ? hebb_from_fixed(sums.sums[column / 2][column % 2]) / (double)count : NAN;
    }
}

HebbRecorder hebb_recorder_open(HebbEngine *engine, const HebbRecordSettings *record,
                                const HebbResults *results) {
    const HebbPlan *plan = hebb_engine_plan(engine);
    HebbRecorder recorder = {
        .engine = engine,
        .domain = hebb_engine_domain(engine),
        .progress = hebb_engine_progress(engine),
        .cells = plan->cells,
        .record = record,
        .results = results,
        .totals.row_bytes = sizeof(int64_t),
        .population_totals.row_bytes = (size_t)plan->network.population_count * sizeof(int64_t),
        .activity.row_bytes = sizeof(ActivityRow),
        .spikes.row_bytes = sizeof(SpikeRow) + (size_t)plan->network.words * sizeof(uint64_t),
        .state.row_bytes = sizeof(StateRow) + (size_t)(plan->cells->fields + 1) / 2 * 2 * sizeof(float),
        .weights.row_bytes = sizeof(WeightRow),
    };
    if (record->weight_interval > 0)
        recorder.generated = hebb_sum_generated_weights(hebb_engine_synapses(engine), &record->weight_cells);
    if (recorder.progress->step > 0)
        return recorder;
    create_datasets(&recorder);
    if (record->weight_interval > 0)
        take_weights(&recorder);
    return recorder;
}

void hebb_recorder_close(HebbRecorder *recorder) {
    free(recorder->totals.rows);
    free(recorder->population_totals.rows);
    free(recorder->activity.rows);
    free(recorder->spikes.rows);
    free(recorder->state.rows);
    free(recorder->weights.rows);
}

static void count_by_population(HebbRecorder *recorder, const HebbSpikes *fired) {
    const HebbNetwork *network = recorder->domain->network;
    int64_t *counts = memset(add_row(&recorder->population_totals), 0, recorder->population_totals.row_bytes);
    for (int64_t i = 0; i < fired->own; i++) {
        const HebbFiring *firing = hebb_spikes_at(fired, i);
        counts[hebb_tile_population(network, firing->tile) - network->populations] +=
            hebb_count_bits(firing->masks, network->words);
    }
}

void hebb_recorder_take_spikes(HebbRecorder *recorder) {
    const HebbRecordSettings *record = recorder->record;
    const HebbSpikes *fired = hebb_engine_spikes(recorder->engine);
    const int64_t step = fired->step;
    const int words = recorder->domain->network->words;
    *(int64_t *)add_row(&recorder->totals) = fired->own_total;
    if (recorder->domain->network->job->has_populations)
        count_by_population(recorder, fired);
    for (HebbActivity at = {0};
         record->activity && hebb_spikes_next_primitive(fired, recorder->domain->network, &at);)
        *(ActivityRow *)add_row(&recorder->activity) = (ActivityRow){step, at.primitive, at.count};
    for (int64_t i = 0; record->spike_cells.count > 0 && i < fired->own; i++) {
        const HebbFiring *firing = hebb_spikes_at(fired, i);
        SpikeRow *spikes = add_row(&recorder->spikes);
        spikes->step = step;
        spikes->first_cell = hebb_tile_first_cell(recorder->domain->network, firing->tile);
        hebb_ranges_mask(&record->spike_cells, spikes->first_cell, words, spikes->fired);
        for (int w = 0; w < words; w++)
            spikes->fired[w] &= firing->masks[w];
        recorder->spikes.count -= !hebb_any_bit(spikes->fired, words);
    }
}

void hebb_recorder_take_state(HebbRecorder *recorder) {
    const HebbRecordSettings *record = recorder->record;
    const bool weights_due =
        record->weight_interval > 0 && recorder->progress->step % record->weight_interval == 0;
    if (!recorder->progress->pending || (!weights_due && record->state_cells.count == 0))
        return;
    hebb_engine_settle(recorder->engine);
    if (weights_due)
        take_weights(recorder);
    for (HebbGroupWalk walk = hebb_group_walk(recorder->domain, &record->state_cells);
         hebb_group_next(&walk);) {
        const int32_t *state = hebb_engine_state(recorder->engine, walk.local_tile, 0) + walk.offset;
        for (int64_t i = 0; i < walk.end - walk.first; i++) {
            StateRow *row = add_row(&recorder->state);
            row->step = recorder->progress->step - 1;
            row->column = walk.number + i;
            for (int field = 0; field < recorder->cells->fields; field++)
                row->values[field] = (float)hebb_from_fixed(state[field * recorder->cells->stride + i]);
        }
    }
}

static int64_t bytes_of(const HebbRows *rows) {
    return rows->count * (int64_t)rows->row_bytes;
}

bool hebb_recorder_is_full(const HebbRecorder *recorder) {
    return bytes_of(&recorder->totals) + bytes_of(&recorder->population_totals) +
               bytes_of(&recorder->activity) + bytes_of(&recorder->spikes) + bytes_of(&recorder->state) +
               bytes_of(&recorder->weights) >=
           HEBB_RECORDER_BUFFER_BYTES;
}

/* A rank's share of a batch of rows, once they are in order. */
typedef struct {
    const HebbH5 *file;
    const HebbTeam *team;
    const char *rows;
    size_t row_bytes;
    int64_t count, first, total;
} Batch;

static Batch describe_batch(const HebbRecorder *recorder, const HebbTeam *team, const void *rows,
                            size_t row_bytes, int64_t count) {
    return (Batch){&recorder->results->file,    team, rows, row_bytes, count, hebb_team_before(team, count),
                   hebb_team_total(team, count)};
}

/* Appends the member at `offset` of each row. An int32_t may be taken from the low half of an int64_t. */
static void append_member(const Batch *batch, const char *path, hid_t type, size_t offset) {
    const size_t size = H5Tget_size(type);
    const HebbColumn column = hebb_column_extend(batch->file, path, type, batch->total);
    char *values = hebb_reallocate(NULL, hebb_min(batch->count, HEBB_RECORDER_PIECE_ROWS), size);
    for (int64_t done = 0, most = hebb_team_max(batch->team, batch->count); done < most;
         done += HEBB_RECORDER_PIECE_ROWS) {
        const int64_t count = hebb_max(0, hebb_min(HEBB_RECORDER_PIECE_ROWS, batch->count - done));
        for (size_t i = 0; i < (size_t)count; i++) {
            const char *member = batch->rows + ((size_t)done + i) * batch->row_bytes + offset;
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

static void append_activity(const HebbRecorder *recorder, const Batch *batch) {
    (void)recorder;
    append_member(batch, "/activity/step", H5T_NATIVE_INT64, offsetof(ActivityRow, step));
    append_member(batch, "/activity/primitive", H5T_NATIVE_INT64, offsetof(ActivityRow, primitive));
    append_member(batch, "/activity/count", H5T_NATIVE_INT32, offsetof(ActivityRow, count));
}

static void append_state(const HebbRecorder *recorder, const Batch *batch) {
    for (int field = 0; field < recorder->cells->fields; field++) {
        char *path = hebb_format("/report/%s/data", recorder->cells->model->fields[field]);
        append_member(batch, path, H5T_NATIVE_FLOAT,
                      offsetof(StateRow, values) + (size_t)field * sizeof(float));
        hebb_sonata_update_report(batch->file, recorder->cells->model->fields[field]);
        free(path);
    }
}

static const SpikeRow *spike_row(const char *rows, size_t row_bytes, int64_t index) {
    return (const void *)(rows + (size_t)index * row_bytes);
}

static int64_t count_spikes(const char *rows, size_t row_bytes, int64_t count, int words) {
    int64_t spikes = 0;
    for (int64_t i = 0; i < count; i++)
        spikes += hebb_count_bits(spike_row(rows, row_bytes, i)->fired, words);
    return spikes;
}

/* A mask becomes up to 256 rows of the file, so it is expanded only a piece at a time. */
static void append_spikes(const HebbRecorder *recorder, const Batch *batch) {
    const int words = recorder->domain->network->words;
    const int64_t mine = count_spikes(batch->rows, batch->row_bytes, batch->count, words),
                  total = hebb_team_total(batch->team, mine);
    const HebbColumn time_column =
        hebb_column_extend(batch->file, HEBB_SONATA_SPIKES "/timestamps", H5T_NATIVE_DOUBLE, total);
    const HebbColumn id_column =
        hebb_column_extend(batch->file, HEBB_SONATA_SPIKES "/node_ids", H5T_NATIVE_UINT64, total);
    const int64_t room = hebb_min(mine, HEBB_RECORDER_PIECE_ROWS) + HEBB_TILE_CELLS;
    double *times = hebb_reallocate(NULL, room, sizeof *times);
    int64_t *ids = hebb_reallocate(NULL, room, sizeof *ids), first = hebb_team_before(batch->team, mine);
    for (int64_t next = 0; hebb_team_total(batch->team, next < batch->count) > 0;) {
        int64_t count = 0;
        for (; next < batch->count && count < HEBB_RECORDER_PIECE_ROWS; next++) {
            const SpikeRow *row = spike_row(batch->rows, batch->row_bytes, next);
            for (int i = hebb_next_bit(row->fired, words, 0); i >= 0;
                 i = hebb_next_bit(row->fired, words, i + 1)) {
                times[count] = (double)row->step * recorder->domain->network->job->step_ms;
                ids[count++] = row->first_cell + i;
            }
        }
        hebb_column_write(&time_column, first, count, times);
        hebb_column_write(&id_column, first, count, ids);
        first += count;
    }
    free(times);
    free(ids);
    hebb_column_close(&time_column);
    hebb_column_close(&id_column);
}

static void append_in_order(const HebbRecorder *recorder, HebbRows *rows,
                            void (*append)(const HebbRecorder *, const Batch *)) {
    const HebbTeam *team = &recorder->domain->team;
    if (hebb_team_total(team, rows->count) == 0)
        return;
    HebbAlltoall alltoall = hebb_alltoall_open(team, rows->row_bytes);
    if (team->ranks > 1)
        hebb_sort_records(&alltoall, rows->rows, rows->count);
    const Batch batch =
        team->ranks > 1
            ? describe_batch(recorder, team, alltoall.received, rows->row_bytes, alltoall.received_count)
            : describe_batch(recorder, team, rows->rows, rows->row_bytes, rows->count);
    append(recorder, &batch);
    hebb_alltoall_close(&alltoall);
    rows->count = 0;
}

/* Every rank holds these rows, and rank 0 writes them. */
static void append_weights(HebbRecorder *recorder) {
    HebbRows *rows = &recorder->weights;
    const HebbTeam *team = &recorder->domain->team;
    if (rows->count == 0)
        return;
    const Batch batch =
        describe_batch(recorder, team, rows->rows, rows->row_bytes, team->rank == 0 ? rows->count : 0);
    append_member(&batch, "/weights/step", H5T_NATIVE_INT64, offsetof(WeightRow, steps_done));
    for (int column = 0; column < 2 * HEBB_CLASS_COUNT; column++) {
        char *path = weight_path(column);
        append_member(&batch, path, H5T_NATIVE_DOUBLE,
                      offsetof(WeightRow, means) + (size_t)column * sizeof(double));
        free(path);
    }
    rows->count = 0;
}

static HebbStatus reserve_space(const HebbRecorder *recorder) {
    const HebbRecordSettings *record = recorder->record;
    const HebbRows *spikes = &recorder->spikes;
    const int64_t rows = hebb_team_total(&recorder->domain->team,
                                         bytes_of(&recorder->activity) + bytes_of(&recorder->state) +
                                             16 * count_spikes(spikes->rows, spikes->row_bytes, spikes->count,
                                                               recorder->domain->network->words));
    /* Any column may start a new chunk. */
    const double most = hebb_record_settings_file_bytes(record, hebb_engine_plan(recorder->engine),
                                                        record->steps),
                 slack = fmin(most / 128 + 0x1p20, 0x1p26);
    const double bytes =
        fmin(most, (double)(rows + bytes_of(&recorder->totals) + bytes_of(&recorder->population_totals) +
                            bytes_of(&recorder->weights)) +
                       slack);
    return hebb_team_agree(
        &recorder->domain->team,
        recorder->domain->team.rank == 0 ? hebb_reserve_space(recorder->results->file.path, bytes) : HEBB_OK);
}

static void append_totals(const HebbRecorder *recorder, HebbRows *rows, const char *path) {
    const int64_t count = bytes_of(rows) / (int64_t)sizeof(int64_t);
    if (count == 0)
        return;
    hebb_team_sum(&recorder->domain->team, (int64_t *)(void *)rows->rows, count);
    hebb_column_append(&recorder->results->file, path, H5T_NATIVE_INT64, count, rows->rows);
    rows->count = 0;
}

HebbStatus hebb_recorder_flush(HebbRecorder *recorder) {
    const HebbStatus status = reserve_space(recorder);
    if (status != HEBB_OK)
        return status;
    append_totals(recorder, &recorder->totals, "/totals/spikes");
    append_totals(recorder, &recorder->population_totals, HEBB_POPULATION_TOTALS);
    append_in_order(recorder, &recorder->activity, append_activity);
    append_in_order(recorder, &recorder->spikes, append_spikes);
    append_in_order(recorder, &recorder->state, append_state);
    append_weights(recorder);
    return HEBB_OK;
}
