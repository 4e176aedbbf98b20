/* Records mean weights: of each class of the wiring, and of each projection that has a name. */
#include <math.h>

#include "io/column.h"
#include "io/recording.h"
#include "network/projection.h"
#include "synapses/projection_sums.h"
#include "synapses/weight_sums.h"

#define STEPS "/weights/step"

enum { CLASS_COLUMNS = 2 * HEBB_CLASS_COUNT };

/* Every rank holds these rows. */
typedef struct {
    int64_t steps_done;
    double means[];
} MeanRow;

static bool open_means(HebbRecording *recording, const HebbRecordSettings *settings, int64_t columns) {
    hebb_ranges_unite(&recording->cells, &settings->weight_cells);
    recording->interval = settings->weight_interval;
    recording->rows.row_bytes = sizeof(MeanRow) + (size_t)columns * sizeof(double);
    return recording->interval > 0;
}

/* These two free the path. */
static void create_means(const HebbRecording *recording, char *path, double steps) {
    hebb_column_create(recording->file, path, H5T_NATIVE_DOUBLE, 0, steps / (double)recording->interval);
    free(path);
}

static void append_means(const HebbBatch *batch, char *path, int64_t column) {
    hebb_batch_append(batch, path, H5T_NATIVE_DOUBLE,
                      offsetof(MeanRow, means) + (size_t)column * sizeof(double));
    free(path);
}

static void create_steps(const HebbRecording *recording, double steps) {
    hebb_column_create(recording->file, STEPS, H5T_NATIVE_INT64, 0, steps / (double)recording->interval);
}

/* ---- By class ---- */

static char *class_path(int column) {
    return hebb_format("/weights/%s/%s", hebb_class_name((HebbClass)(column / 2)),
                       column % 2 ? "inhibitory" : "excitatory");
}

static bool open_classes(HebbRecording *recording, const HebbRecordSettings *settings) {
    if (recording->network->job->has_populations || !open_means(recording, settings, CLASS_COLUMNS))
        return false;
    const HebbWeightSums generated =
        hebb_sum_generated_weights(hebb_engine_synapses(recording->engine), &recording->cells);
    recording->own = hebb_duplicate(&generated, 1, sizeof generated);
    return true;
}

static void create_classes(const HebbRecording *recording, double steps) {
    create_steps(recording, steps);
    for (int column = 0; column < CLASS_COLUMNS; column++)
        create_means(recording, class_path(column), steps);
}

static void take_classes(HebbRecording *recording, int64_t step) {
    HebbWeightSums sums = *(const HebbWeightSums *)recording->own;
    hebb_sum_stored_weights(hebb_engine_synapses(recording->engine), &recording->cells, &sums);
    hebb_team_sum(&recording->file->team, (int64_t *)&sums, sizeof sums / sizeof(int64_t));
    MeanRow *row = hebb_row_buffer_add(&recording->rows);
    row->steps_done = step;
    for (int column = 0; column < CLASS_COLUMNS; column++) {
        const int64_t count = sums.counts[column / 2][column % 2];
        row->means[column] =
            count > 0 ? hebb_from_fixed(sums.sums[column / 2][column % 2]) / (double)count : NAN;
    }
}

static void append_classes(HebbRecording *recording) {
    HebbBatch batch = hebb_batch_of_first_rank(recording->file, &recording->rows);
    hebb_batch_append(&batch, STEPS, H5T_NATIVE_INT64, offsetof(MeanRow, steps_done));
    for (int column = 0; column < CLASS_COLUMNS; column++)
        append_means(&batch, class_path(column), column);
    hebb_batch_close(&batch);
}

const HebbRecordingKind hebb_record_class_means = {
    .open = open_classes,
    .create = create_classes,
    .take_frame = take_classes,
    .append = append_classes,
};

/* ---- By projection. Where there are classes too, those write the steps. ---- */

static char *projection_path(const HebbProjection *projection) {
    return hebb_format("/weights/projections/%s", projection->name);
}

static bool open_projections(HebbRecording *recording, const HebbRecordSettings *settings) {
    const HebbNetwork *network = recording->network;
    bool has_any = network->job->has_populations;
    for (int64_t i = 0; i < network->projection_count; i++)
        has_any |= !network->projections[i].is_plain;
    recording->own = hebb_allocate(network->projection_count, sizeof(HebbProjectionSum));
    return has_any && open_means(recording, settings, network->projection_count);
}

static void create_projections(const HebbRecording *recording, double steps) {
    const HebbNetwork *network = recording->network;
    if (network->job->has_populations)
        create_steps(recording, steps);
    for (int64_t i = 0; i < network->projection_count; i++)
        if (!network->projections[i].is_plain)
            create_means(recording, projection_path(&network->projections[i]), steps);
}

static void take_projections(HebbRecording *recording, int64_t step) {
    MeanRow *row = hebb_row_buffer_add(&recording->rows);
    row->steps_done = step;
    hebb_projection_means(hebb_engine_synapses(recording->engine), &recording->cells, recording->own,
                          row->means);
}

static void append_projections(HebbRecording *recording) {
    const HebbNetwork *network = recording->network;
    HebbBatch batch = hebb_batch_of_first_rank(recording->file, &recording->rows);
    if (network->job->has_populations)
        hebb_batch_append(&batch, STEPS, H5T_NATIVE_INT64, offsetof(MeanRow, steps_done));
    for (int64_t i = 0; i < network->projection_count; i++)
        if (!network->projections[i].is_plain)
            append_means(&batch, projection_path(&network->projections[i]), i);
    hebb_batch_close(&batch);
}

const HebbRecordingKind hebb_record_projection_means = {
    .open = open_projections,
    .create = create_projections,
    .take_frame = take_projections,
    .append = append_projections,
};
