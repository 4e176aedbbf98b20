#include "io/recording.h"

#include <math.h>

#include "io/column.h"
#include "network/group.h"

#define MAX_STATE_CELLS 1e7

HebbStatus hebb_recording_read(const HebbPlan *plan, HebbRecording *recording) {
    const HebbNetwork *network = &plan->network;
    const HebbNode *record = hebb_get(plan->job->root, "record"),
                   *chosen = hebb_find(record, "spike_primitives");
    const HebbNode *state = hebb_find(record, "state"), *weights = hebb_find(record, "weights");
    HebbFaults faults = {0};
    *recording = (HebbRecording){
        .steps = hebb_get_int(plan->job->root, "steps"),
        .activity = hebb_get_bool(record, "activity"),
        .weight_interval = hebb_int_or(weights, "every_steps", 0),
    };
    if (chosen && !hebb_get_bool(record, "spikes"))
        hebb_faults_add(
            &faults,
            hebb_fail_at(chosen->place, "record.spike_primitives needs record.spikes = true; add that"));
    else if (chosen)
        hebb_faults_add(&faults, hebb_group_of_primitives(network, chosen, NULL, &recording->spike_cells));
    else if (hebb_get_bool(record, "spikes"))
        hebb_ranges_add(&recording->spike_cells, 0, network->total_cells);
    if (weights)
        hebb_faults_add(&faults, hebb_group_of_primitives(network, hebb_get(weights, "primitives"), NULL,
                                                          &recording->weight_cells));
    if (state)
        hebb_faults_add(&faults, hebb_group_read(network, state, &recording->state_cells));
    if (state && (double)hebb_ranges_size(&recording->state_cells) > MAX_STATE_CELLS)
        hebb_faults_add(&faults,
                        hebb_fail_at(state->place, "record.state takes at most %.0f cells; choose fewer",
                                     MAX_STATE_CELLS));
    return hebb_faults_finish(&faults);
}

void hebb_recording_free(HebbRecording *recording) {
    hebb_ranges_free(&recording->spike_cells);
    hebb_ranges_free(&recording->state_cells);
    hebb_ranges_free(&recording->weight_cells);
}

static double column_bytes(size_t value_bytes, int64_t width, double rows) {
    if (rows == 0)
        return 0;
    /* The hundredth is for the index of the chunks. */
    return 1.01 * rows * (double)hebb_max(width, 1) * (double)value_bytes +
           hebb_column_slack(value_bytes, width, rows);
}

double hebb_recording_file_bytes(const HebbRecording *recording, const HebbPlan *plan, int64_t steps) {
    const double count = (double)steps,
                 job_text =
                     1e5 +
                     100 * (double)(plan->network.layout.is_computed ? 0 : plan->network.layout.compounds) +
                     1000 * (double)(plan->network.projection_count + plan->schedule.listed_count);
    const int64_t state_cells = hebb_ranges_size(&recording->state_cells);
    const int64_t weight_rows = recording->weight_interval > 0 ? steps / recording->weight_interval + 1 : 0;
    return job_text + column_bytes(8, 0, count) +
           column_bytes(8 + 8 + 4, 0, recording->activity ? count * (double)plan->network.primitives : 0) +
           column_bytes(8 + 8, 0, count * (double)hebb_ranges_size(&recording->spike_cells)) +
           plan->fields *
               (column_bytes(4, state_cells, state_cells > 0 ? count : 0) + 20 * (double)state_cells) +
           column_bytes(8 + 16 * HEBB_CLASS_COUNT, 0, (double)weight_rows);
}

double hebb_recording_memory(const HebbRecording *recording, const HebbPlan *plan, int64_t primitives,
                             int ranks) {
    const HebbNetwork *network = &plan->network;
    const double cells = (double)(primitives * network->cells);
    const double spike_tiles =
        fmin(cells, (double)hebb_ranges_size(&recording->spike_cells)) / hebb_tile_cells(network, 0);
    const double each_step =
        (recording->activity ? 24 * (double)primitives : 0) + spike_tiles * (16 + 8 * network->words) +
        fmin(cells, (double)hebb_ranges_size(&recording->state_cells)) * (16 + 4 * plan->fields);
    /* Rows are held as they came and once more in order; among ranks, also while they are merged. */
    return each_step > 0
               ? fmin(each_step * (double)recording->steps, each_step + HEBB_RECORDER_BUFFER_BYTES) *
                     (ranks > 1 ? 3 : 2)
               : 0;
}
