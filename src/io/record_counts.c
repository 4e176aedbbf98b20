/* Records the number of spikes on each step: in all, in each population, and in each primitive. */
#include <string.h>

#include "io/column.h"
#include "io/recording.h"
#include "io/summary.h"

#define TOTALS "/totals/spikes"

/* Every rank has a row for each step, and the file gets their sum. */
static void append_sums(HebbRecording *recording, const char *path) {
    const int64_t count = hebb_row_buffer_bytes(&recording->rows) / (int64_t)sizeof(int64_t);
    hebb_team_sum(&recording->file->team, (int64_t *)(void *)recording->rows.rows, count);
    hebb_column_append(recording->file, path, H5T_NATIVE_INT64, count, recording->rows.rows);
    recording->rows.count = 0;
}

static int64_t bytes_of_sums(const HebbRecording *recording) {
    return recording->file->team.rank == 0 ? hebb_row_buffer_bytes(&recording->rows) : 0;
}

static bool open_totals(HebbRecording *recording, const HebbRecordSettings *settings) {
    (void)settings;
    recording->rows.row_bytes = sizeof(int64_t);
    return true;
}

/* Row i is for step i, so results that begin later have zeros first. */
static void skip_earlier_steps(const HebbRecording *recording, const char *path, int64_t width) {
    enum { PIECE_ROWS = 1 << 12 };
    int64_t *zeros = hebb_allocate(PIECE_ROWS * width, sizeof *zeros);
    for (int64_t left = hebb_engine_progress(recording->engine)->step; left > 0; left -= PIECE_ROWS)
        hebb_column_append(recording->file, path, H5T_NATIVE_INT64, hebb_min(left, PIECE_ROWS) * width,
                           zeros);
    free(zeros);
}

static void create_totals(const HebbRecording *recording, double steps) {
    hebb_column_create(recording->file, TOTALS, H5T_NATIVE_INT64, 0, steps);
    skip_earlier_steps(recording, TOTALS, 1);
}

static void take_total(HebbRecording *recording, const HebbSpikes *fired) {
    *(int64_t *)hebb_row_buffer_add(&recording->rows) = fired->own_total;
}

static void append_totals(HebbRecording *recording) {
    append_sums(recording, TOTALS);
}

const HebbRecordingKind hebb_record_totals = {
    .open = open_totals,
    .create = create_totals,
    .take_spikes = take_total,
    .file_bytes = bytes_of_sums,
    .append = append_totals,
};

/* ---- By population ---- */

static bool open_populations(HebbRecording *recording, const HebbRecordSettings *settings) {
    (void)settings;
    recording->rows.row_bytes = (size_t)recording->network->population_count * sizeof(int64_t);
    return recording->network->job->has_populations;
}

static void create_populations(const HebbRecording *recording, double steps) {
    hebb_column_create(recording->file, HEBB_POPULATION_TOTALS, H5T_NATIVE_INT64,
                       recording->network->population_count, steps);
    skip_earlier_steps(recording, HEBB_POPULATION_TOTALS, recording->network->population_count);
}

static void take_populations(HebbRecording *recording, const HebbSpikes *fired) {
    const HebbNetwork *network = recording->network;
    int64_t *counts = memset(hebb_row_buffer_add(&recording->rows), 0, recording->rows.row_bytes);
    for (int64_t i = 0; i < fired->own; i++) {
        const HebbFiring *firing = hebb_spikes_at(fired, i);
        counts[hebb_tile_population(network, firing->tile) - network->populations] +=
            hebb_count_bits(firing->masks, network->words);
    }
}

static void append_populations(HebbRecording *recording) {
    append_sums(recording, HEBB_POPULATION_TOTALS);
}

const HebbRecordingKind hebb_record_population_totals = {
    .open = open_populations,
    .create = create_populations,
    .take_spikes = take_populations,
    .file_bytes = bytes_of_sums,
    .append = append_populations,
};

/* ---- By primitive ---- */

typedef struct {
    int64_t step, primitive, count;
} ActivityRow;

static bool open_activity(HebbRecording *recording, const HebbRecordSettings *settings) {
    recording->rows.row_bytes = sizeof(ActivityRow);
    return settings->activity;
}

static void create_activity(const HebbRecording *recording, double steps) {
    const double rows = steps * (double)recording->network->primitives;
    hebb_column_create(recording->file, "/activity/step", H5T_NATIVE_INT64, 0, rows);
    hebb_column_create(recording->file, "/activity/primitive", H5T_NATIVE_INT64, 0, rows);
    hebb_column_create(recording->file, "/activity/count", H5T_NATIVE_INT32, 0, rows);
}

static void take_activity(HebbRecording *recording, const HebbSpikes *fired) {
    for (HebbActivity at = {0}; hebb_spikes_next_primitive(fired, recording->network, &at);)
        *(ActivityRow *)hebb_row_buffer_add(&recording->rows) =
            (ActivityRow){fired->step, at.primitive, at.count};
}

static void append_activity(HebbRecording *recording) {
    HebbBatch batch = hebb_batch_in_order(recording->file, &recording->rows);
    hebb_batch_append(&batch, "/activity/step", H5T_NATIVE_INT64, offsetof(ActivityRow, step));
    hebb_batch_append(&batch, "/activity/primitive", H5T_NATIVE_INT64, offsetof(ActivityRow, primitive));
    hebb_batch_append(&batch, "/activity/count", H5T_NATIVE_INT32, offsetof(ActivityRow, count));
    hebb_batch_close(&batch);
}

const HebbRecordingKind hebb_record_activity = {
    .open = open_activity,
    .create = create_activity,
    .take_spikes = take_activity,
    .append = append_activity,
};
