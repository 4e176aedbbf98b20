#include "io/record_settings.h"

#include <math.h>

#include "io/column.h"
#include "network/group.h"

#define MAX_STATE_CELLS 1e7

HebbStatus hebb_record_settings_read(const HebbPlan *plan, HebbRecordSettings *record) {
    const HebbNetwork *network = &plan->network;
    const HebbNode *given = hebb_get(plan->job->root, "record"),
                   *chosen = hebb_find(given, "spike_primitives");
    const HebbNode *state = hebb_find(given, "state"), *weights = hebb_find(given, "weights");
    HebbFaults faults = {0};
    *record = (HebbRecordSettings){
        .steps = plan->job->steps,
        .activity = hebb_get_bool(given, "activity"),
        .weight_interval = hebb_int_or(weights, "every_steps", 0),
    };
    if (chosen && !hebb_get_bool(given, "spikes"))
        hebb_faults_add(
            &faults,
            hebb_fail_at(chosen->place, "record.spike_primitives needs record.spikes = true; add that"));
    else if (chosen)
        hebb_faults_add(&faults, hebb_group_of_primitives(network, chosen, NULL, &record->spike_cells));
    else if (hebb_get_bool(given, "spikes"))
        hebb_ranges_add(&record->spike_cells, 0, network->total_cells);
    if (weights)
        hebb_faults_add(&faults, hebb_group_of_primitives(network, hebb_get(weights, "primitives"), NULL,
                                                          &record->weight_cells));
    if (state)
        hebb_faults_add(&faults, hebb_group_read(network, state, &record->state_cells));
    record->state_ends = hebb_ranges_number(&record->state_cells);
    if (state && (double)hebb_ranges_size(&record->state_cells) > MAX_STATE_CELLS)
        hebb_faults_add(&faults,
                        hebb_fail_at(state->place, "record.state takes at most %.0f cells; choose fewer",
                                     MAX_STATE_CELLS));
    return hebb_faults_finish(&faults);
}

void hebb_record_settings_free(HebbRecordSettings *record) {
    hebb_ranges_free(&record->spike_cells);
    hebb_ranges_free(&record->state_cells);
    hebb_ranges_free(&record->weight_cells);
    free(record->state_ends);
}

static double column_bytes(size_t value_bytes, int64_t width, double rows) {
    if (rows == 0)
        return 0;
    /* The hundredth is for the index of the chunks. */
    return 1.01 * rows * (double)hebb_max(width, 1) * (double)value_bytes +
           hebb_column_slack(value_bytes, width, rows);
}

double hebb_record_settings_file_bytes(const HebbRecordSettings *record, const HebbPlan *plan,
                                       int64_t steps) {
    const double count = (double)steps,
                 job_text =
                     1e5 +
                     100 * (double)(plan->network.layout.is_computed ? 0 : plan->network.layout.compounds) +
                     1000 * (double)(plan->network.projection_count + plan->schedule.listed_count);
    const int64_t state_cells = hebb_ranges_size(&record->state_cells);
    const int64_t weight_rows = record->weight_interval > 0 ? steps / record->weight_interval + 1 : 0;
    return job_text + column_bytes(8, 0, count) +
           column_bytes(8 + 8 + 4, 0, record->activity ? count * (double)plan->network.primitives : 0) +
           column_bytes(8 + 8, 0, count * (double)hebb_ranges_size(&record->spike_cells)) +
           plan->cells->fields *
               (column_bytes(4, state_cells, state_cells > 0 ? count : 0) + 20 * (double)state_cells) +
           column_bytes(8 + 16 * HEBB_CLASS_COUNT, 0, (double)weight_rows);
}

double hebb_record_settings_memory(const HebbRecordSettings *record, const HebbPlan *plan, int64_t primitives,
                                   int ranks) {
    const HebbNetwork *network = &plan->network;
    const double cells = (double)(primitives * network->cells);
    const double spike_tiles =
        fmin(cells, (double)hebb_ranges_size(&record->spike_cells)) / hebb_tile_cells(network, 0);
    const double each_step =
        (record->activity ? 24 * (double)primitives : 0) + spike_tiles * (16 + 8 * network->words) +
        fmin(cells, (double)hebb_ranges_size(&record->state_cells)) * (16 + 4 * plan->cells->fields);
    /* Rows are held as they came and once more in order; among ranks, also while they are merged. */
    return each_step > 0 ? fmin(each_step * (double)record->steps, each_step + HEBB_RECORDER_BUFFER_BYTES) *
                               (ranks > 1 ? 3 : 2)
                         : 0;
}
