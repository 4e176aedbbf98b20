/* Records the state of a population's chosen cells, as a SONATA report for each state variable. */
#include <string.h>

#include "base/fixed.h"
#include "io/column.h"
#include "io/recording.h"
#include "network/group.h"

typedef struct {
    int64_t step, column;
    float values[];
} StateRow;

static const HebbCellPlan *cells_of(const HebbRecording *recording) {
    return &hebb_engine_plan(recording->engine)->cells[recording->population];
}

static char *path_of(const HebbRecording *recording, int field, const char *member) {
    const char *name = cells_of(recording)->model->fields[field];
    return recording->network->job->has_populations
               ? hebb_format("/report/%s.%s/%s", recording->network->populations[recording->population].name,
                             name, member)
               : hebb_format("/report/%s/%s", name, member);
}

static bool open_state(HebbRecording *recording, const HebbRecordSettings *settings) {
    const int fields = cells_of(recording)->named_fields;
    hebb_group_in_population(&settings->state_cells, &recording->network->populations[recording->population],
                             &recording->cells);
    recording->interval = settings->state_interval;
    recording->rows.row_bytes = sizeof(StateRow) + (size_t)(fields + 1) / 2 * 2 * sizeof(float);
    return recording->cells.count > 0 && fields > 0;
}

/* Brings a report's time span into line with its frames. */
static void put_times(const HebbRecording *recording, int field) {
    char *data = path_of(recording, field, "data"), *times = path_of(recording, field, "mapping/time");
    const hid_t dataset = hebb_h5_check(recording->file, H5Dopen2(recording->file->id, data, H5P_DEFAULT));
    const int64_t frames = hebb_h5_length(dataset) / hebb_ranges_size(&recording->cells);
    const double ms = (double)recording->interval * recording->network->job->step_ms;
    int64_t first_step = 0; /* later results begin with the state after the step before theirs */
    hebb_h5_get(recording->file, "first_step", H5T_NATIVE_INT64, 1, &first_step);
    const int64_t skipped = hebb_divide_up(hebb_max(first_step - 1, 0), recording->interval);
    hebb_h5_check(recording->file, H5Dclose(dataset));
    hebb_h5_put_array(recording->file, times, H5T_NATIVE_DOUBLE, 3, 0,
                      (double[]){(double)skipped * ms, (double)(skipped + frames) * ms, ms});
    free(times);
    free(data);
}

/* Written as a growing dataset, so that a checkpoint does not take it for metadata and copy it. */
static void put_mapping(const HebbRecording *recording, int field, const char *member, hid_t type,
                        int64_t count, const void *values) {
    char *path = path_of(recording, field, member);
    hebb_column_create(recording->file, path, type, 0, 256 * (double)count);
    hebb_column_append(recording->file, path, type, count, values);
    free(path);
}

static void create_report(const HebbRecording *recording, int field, double frames) {
    const HebbH5 *file = recording->file;
    const char *unit = cells_of(recording)->model->units[field];
    const int64_t count = hebb_ranges_size(&recording->cells);
    int64_t *ids = hebb_ranges_list(&recording->cells),
            *pointers = hebb_allocate(count + 1, sizeof *pointers);
    char *data = path_of(recording, field, "data"), *nodes = path_of(recording, field, "mapping/node_ids"),
         *times = path_of(recording, field, "mapping/time");
    hebb_column_create(file, data, H5T_NATIVE_FLOAT, count, frames);
    hebb_h5_put_string(file, data, "units", unit ? unit : "1");
    put_mapping(recording, field, "mapping/element_ids", H5T_NATIVE_UINT32, count, pointers); /* all 0 */
    for (int64_t i = 0; i < count; i++) {
        pointers[i + 1] = i + 1;
        ids[i] -= recording->network->populations[recording->population].first_cell;
    }
    put_mapping(recording, field, "mapping/index_pointers", H5T_NATIVE_UINT64, count + 1, pointers);
    put_mapping(recording, field, "mapping/node_ids", H5T_NATIVE_UINT64, count, ids);
    hebb_h5_put(file, nodes, "sorted", H5T_NATIVE_UINT8, 1, (uint8_t[]){1});
    put_times(recording, field);
    hebb_h5_put_string(file, times, "units", "ms");
    free(times);
    free(nodes);
    free(data);
    free(pointers);
    free(ids);
}

static void create(const HebbRecording *recording, double steps) {
    for (int field = 0; field < cells_of(recording)->named_fields; field++)
        create_report(recording, field, steps / (double)recording->interval);
}

static float value_of(const HebbCellModel *model, int32_t held) {
    float real;
    memcpy(&real, &held, sizeof real);
    return model->advance ? real : (float)hebb_from_fixed(held);
}

static void take(HebbRecording *recording, int64_t step) {
    const HebbCellPlan *cells = cells_of(recording);
    if (!recording->own)
        recording->own = hebb_ranges_number(&recording->cells);
    for (HebbGroupWalk walk = hebb_group_walk(hebb_engine_domain(recording->engine), &recording->cells);
         hebb_group_next(&walk);) {
        const int32_t *state = hebb_engine_state(recording->engine, walk.local_tile, 0) + walk.offset;
        const int64_t column = hebb_ranges_below(&recording->cells, recording->own, walk.first);
        for (int64_t i = 0; i < walk.end - walk.first; i++) {
            StateRow *row = hebb_row_buffer_add(&recording->rows);
            row->step = step;
            row->column = column + i;
            for (int field = 0; field < cells->named_fields; field++)
                row->values[field] = value_of(cells->model, state[field * cells->stride + i]);
        }
    }
}

static void append(HebbRecording *recording) {
    HebbBatch batch = hebb_batch_in_order(recording->file, &recording->rows);
    for (int field = 0; batch.total > 0 && field < cells_of(recording)->named_fields; field++) {
        char *path = path_of(recording, field, "data");
        hebb_batch_append(&batch, path, H5T_NATIVE_FLOAT,
                          offsetof(StateRow, values) + (size_t)field * sizeof(float));
        put_times(recording, field);
        free(path);
    }
    hebb_batch_close(&batch);
}

const HebbRecordingKind hebb_record_state = {
    .is_by_population = true,
    .open = open_state,
    .create = create,
    .take_frame = take,
    .lag = 1,
    .append = append,
};
