#include "io/record_settings.h"

#include <math.h>

#include "engine/engine.h"
#include "io/column.h"
#include "network/group.h"
#include "network/projection.h"

#define MAX_STATE_CELLS 1e7
#define SYNAPSE_ROW_BYTES 40

HebbStatus hebb_record_settings_read(const HebbPlan *plan, HebbRecordSettings *record) {
    const HebbNetwork *network = &plan->network;
    const HebbNode *given = hebb_get(plan->job->root, "record"),
                   *chosen = hebb_find(given, "spike_primitives");
    const HebbNode *state = hebb_find(given, "state"), *weights = hebb_find(given, "weights"),
                   *synapses = hebb_find(given, "synapses");
    HebbFaults faults = {0};
    *record = (HebbRecordSettings){
        .steps = plan->job->steps,
        .activity = hebb_get_bool(given, "activity"),
        .state_interval = hebb_int_or(state, "every_steps", 1),
        .synapse_interval = hebb_int_or(synapses, "every_steps", 1),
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
    if (synapses)
        hebb_faults_add(&faults, hebb_group_read(network, synapses, &record->synapse_cells));
    if (state)
        hebb_faults_add(&faults, hebb_group_read(network, state, &record->state_cells));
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
    hebb_ranges_free(&record->synapse_cells);
}

static double column_bytes(size_t value_bytes, int64_t width, double rows) {
    if (rows == 0)
        return 0;
    /* The hundredth is for the index of the chunks. */
    return 1.01 * rows * (double)hebb_max(width, 1) * (double)value_bytes +
           hebb_column_slack(value_bytes, width, rows);
}

static double count_in(const HebbRanges *cells, const HebbPopulation *population) {
    HebbRanges own = {0};
    hebb_group_in_population(cells, population, &own);
    const double count = (double)hebb_ranges_size(&own);
    hebb_ranges_free(&own);
    return count;
}

double hebb_synapses_into(const HebbNetwork *network, const HebbRanges *cells) {
    double synapses =
        network->job->has_populations
            ? 0
            : network->generated_synapses * (double)hebb_ranges_size(cells) / (double)network->total_cells;
    for (const HebbSet *set = network->sets; set < network->sets + network->set_count; set++)
        synapses += set->synapses *
                    fmin(1, count_in(cells, set->to) /
                                (double)hebb_max(1, set->projection ? hebb_ranges_size(&set->projection->to)
                                                                    : set->to->total_cells));
    return synapses;
}

static double frames_in(int64_t steps, int64_t interval) {
    const int64_t frames = interval > 0 ? steps / interval + 1 : 0;
    return (double)frames;
}

static double population_file_bytes(const HebbRecordSettings *record, const HebbPlan *plan, int p,
                                    int64_t steps) {
    const HebbPopulation *population = &plan->network.populations[p];
    const double cells = count_in(&record->state_cells, population),
                 frames = cells > 0 ? frames_in(steps - 1, record->state_interval) : 0;
    return column_bytes(8 + 8, 0, (double)steps * count_in(&record->spike_cells, population)) +
           plan->cells[p].named_fields *
               (column_bytes(4, (int64_t)cells, frames) + column_bytes(20, 0, cells));
}

double hebb_record_settings_file_bytes(const HebbRecordSettings *record, const HebbPlan *plan,
                                       int64_t steps) {
    const HebbNetwork *network = &plan->network;
    const bool has_populations = plan->job->has_populations;
    const double count = (double)steps,
                 job_text = 1e5 +
                            100 * (double)(network->layout.is_computed ? 0 : network->layout.compounds) +
                            1000 * (double)(network->projection_count + plan->schedule.listed_count);
    size_t mean_columns = has_populations ? 0 : 2 * HEBB_CLASS_COUNT;
    for (int64_t i = 0; i < network->projection_count; i++)
        mean_columns += !network->projections[i].is_plain;
    double bytes = job_text + column_bytes(8, 0, count) +
                   column_bytes(8, network->population_count, has_populations ? count : 0) +
                   column_bytes(8 + 8 + 4, 0, record->activity ? count * (double)network->primitives : 0) +
                   column_bytes(8 + 8 * mean_columns, 0, frames_in(steps, record->weight_interval)) +
                   column_bytes(SYNAPSE_ROW_BYTES, 0,
                                hebb_synapses_into(network, &record->synapse_cells) *
                                    frames_in(steps, record->synapse_interval));
    for (int p = 0; p < network->population_count; p++)
        bytes += population_file_bytes(record, plan, p, steps);
    return bytes;
}

static double state_row_bytes(const HebbCellPlan *cells) {
    return 16 + 4 * cells->named_fields;
}

bool hebb_record_settings_has_large_frames(const HebbRecordSettings *record, const HebbPlan *plan) {
    double bytes = SYNAPSE_ROW_BYTES * hebb_synapses_into(&plan->network, &record->synapse_cells);
    for (int p = 0; p < plan->network.population_count; p++)
        bytes +=
            count_in(&record->state_cells, &plan->network.populations[p]) * state_row_bytes(&plan->cells[p]);
    return bytes * HEBB_MOST_STEPS_APART > HEBB_RECORDER_BUFFER_BYTES;
}

double hebb_record_settings_memory(const HebbRecordSettings *record, const HebbPlan *plan,
                                   const HebbDomain *domain, int rank) {
    const HebbNetwork *network = &plan->network;
    double each_step = 0, own_cells = 0;
    for (int p = 0; p < network->population_count; p++) {
        const HebbPopulation *population = &network->populations[p];
        const double primitives = (double)hebb_domain_count(domain, rank, population),
                     cells = primitives * (double)population->cells;
        const double spike_tiles = fmin(cells, count_in(&record->spike_cells, population)) /
                                   hebb_tile_cells(network, population->first_tile);
        each_step +=
            (record->activity ? 24 * primitives : 0) + spike_tiles * (16 + 8 * network->words) +
            fmin(cells, count_in(&record->state_cells, population)) * state_row_bytes(&plan->cells[p]);
        own_cells += cells;
    }
    each_step += SYNAPSE_ROW_BYTES * hebb_synapses_into(network, &record->synapse_cells) *
                 fmin(1, own_cells / (double)hebb_max(1, hebb_ranges_size(&record->synapse_cells)));
    /* Rows are held as they came and once more in order; among ranks, also while they are merged. */
    return fmin(each_step * (double)record->steps, each_step + HEBB_RECORDER_BUFFER_BYTES) *
           (domain->partition.ranks > 1 ? 3 : 2);
}
