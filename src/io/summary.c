#include "io/summary.h"

#include <string.h>

#include "base/machine.h"
#include "synapses/synapses.h"

#define COUNTERS_PATH "/run/rank_counters"

static const char *const counter_names[] = {
    "events",     "tile_updates",   "stimulus_draws",       "meetings",  "messages",
    "bytes_sent", "bytes_received", "stored_synapse_bytes", "peak_bytes"};
enum { COUNTERS = HEBB_COUNT(counter_names), BATCH_VALUES = 1 << 16 };

static void put_member(const HebbH5 *file, const HebbNetwork *network, const char *path, size_t offset) {
    int64_t *values = hebb_allocate(network->population_count, sizeof *values);
    for (int p = 0; p < network->population_count; p++)
        memcpy(&values[p], (const char *)&network->populations[p] + offset, sizeof *values);
    hebb_h5_put_array(file, path, H5T_NATIVE_INT64, network->population_count, 0, values);
    free(values);
}

void hebb_summary_put_populations(const HebbH5 *file, const HebbNetwork *network) {
    if (network->job->has_populations || network->job->step_ms != HEBB_STEP_MS)
        hebb_h5_put(file, "/", "step_ms", H5T_NATIVE_DOUBLE, 1, &network->job->step_ms);
    if (!network->job->has_populations)
        return;
    HebbText names = {0};
    for (int p = 0; p < network->population_count; p++)
        hebb_text_format(&names, "%s\n", network->populations[p].name);
    hebb_h5_put_text(file, "/populations/name", names.data);
    free(names.data);
    put_member(file, network, "/populations/cells", offsetof(HebbPopulation, total_cells));
    put_member(file, network, "/populations/primitives", offsetof(HebbPopulation, primitives));
    put_member(file, network, "/populations/cells_per_primitive", offsetof(HebbPopulation, cells));
}

void hebb_summary_put_counters(const HebbH5 *file, const HebbEngine *engine) {
    const HebbCounters counted = hebb_engine_counters(engine);
    const int64_t own[COUNTERS] = {
        counted.events,         counted.tile_updates,
        counted.stimulus_draws, counted.meetings,
        counted.messages,       counted.bytes_sent,
        counted.bytes_received, (int64_t)hebb_synapses_storage(hebb_engine_synapses(engine))->stored,
        hebb_peak_memory(),
    };
    hebb_h5_put_rank_rows(file, COUNTERS_PATH, H5T_NATIVE_INT64, COUNTERS, own);
}

/* Results of release 1.0 have none. */
static void add_counters(const HebbH5 *file, HebbNode *report) {
    int64_t count;
    int64_t *values = hebb_h5_get_array(file, COUNTERS_PATH, H5T_NATIVE_INT64, &count);
    HebbNode *ranks = hebb_add_list(report, "counters");
    for (int64_t first = 0; values && first + COUNTERS <= count; first += COUNTERS) {
        HebbNode *rank = hebb_add_group(ranks, NULL);
        for (int i = 0; i < COUNTERS; i++)
            hebb_add_int(rank, counter_names[i], values[first + i]);
    }
    free(values);
}

static void add_population(HebbNode *list, const char *name, int64_t cells, int64_t spikes, double ms) {
    HebbNode *population = hebb_add_group(list, NULL);
    hebb_add_string(population, "name", name);
    hebb_add_int(population, "cells", cells);
    hebb_add_int(population, "spikes", spikes);
    hebb_add_real(population, "rate_hz",
                  ms > 0 && cells > 0 ? 1000 * (double)spikes / (double)cells / ms : 0);
}

static bool sum_spikes(const HebbH5 *file, int64_t steps, int64_t populations, uint64_t *sums) {
    const hid_t dataset = H5Dopen2(file->id, HEBB_POPULATION_TOTALS, H5P_DEFAULT);
    uint64_t *batch = hebb_allocate(BATCH_VALUES, sizeof *batch);
    bool is_read = steps >= 0 && steps <= hebb_h5_length(dataset) / populations;
    for (int64_t first = 0; is_read && first < steps * populations; first += BATCH_VALUES) {
        const int64_t count = hebb_min(BATCH_VALUES, steps * populations - first);
        is_read = hebb_h5_read(file, dataset, H5T_NATIVE_UINT64, first, count, batch);
        for (int64_t i = 0; i < count; i++)
            sums[(first + i) % populations] += batch[i];
    }
    free(batch);
    H5Dclose(dataset);
    return is_read;
}

static bool add_populations(const HebbH5 *file, HebbNode *list, int64_t steps, double ms) {
    int64_t count;
    int64_t *cells = hebb_h5_get_array(file, "/populations/cells", H5T_NATIVE_INT64, &count);
    char *names = hebb_h5_get_text(file, "/populations/name"), *rest = names;
    uint64_t *spikes = hebb_allocate(cells ? count : 0, sizeof *spikes);
    const bool is_read = cells && names && count > 0 && sum_spikes(file, steps, count, spikes);
    for (int64_t p = 0; is_read && rest && p < count; p++)
        add_population(list, strsep(&rest, "\n"), cells[p], (int64_t)spikes[p], ms);
    free(spikes);
    free(names);
    free(cells);
    return is_read && list->count == count;
}

HebbStatus hebb_summary_add(const HebbH5 *file, HebbNode *report) {
    double step_ms = HEBB_STEP_MS;
    hebb_h5_get(file, "step_ms", H5T_NATIVE_DOUBLE, 1, &step_ms);
    const int64_t steps = hebb_get_int(report, "steps");
    const double ms = (double)steps * step_ms;
    hebb_add_real(report, "step_ms", step_ms);
    HebbNode *list = hebb_add_list(report, "populations");
    if (!hebb_h5_has(file, "/populations"))
        add_population(list, "cells", hebb_get_int(report, "cells"), hebb_get_int(report, "spikes"), ms);
    else if (!add_populations(file, list, steps, ms))
        return hebb_fail(HEBB_BAD_INPUT, "%s: damaged; resume the run to mend it", file->path);
    add_counters(file, report);
    return HEBB_OK;
}
