#include "io/summary.h"

#include <string.h>

#include "base/machine.h"
#include "config/limits.h"
#include "synapses/synapses.h"

#define COUNTERS_PATH "/run/rank_counters"

static const char *const counter_names[] = {
    "events",     "tile_updates",   "stimulus_draws",       "meetings",   "messages",
    "bytes_sent", "bytes_received", "stored_synapse_bytes", "peak_bytes", "lookups"};
enum { COUNTERS = HEBB_COUNT(counter_names), BATCH_VALUES = 1 << 16 };

static void put_member(const HebbH5 *file, const HebbJob *job, const char *path, size_t offset) {
    int64_t *values = hebb_allocate(job->population_count, sizeof *values);
    for (int p = 0; p < job->population_count; p++)
        memcpy(&values[p], (const char *)&job->populations[p] + offset, sizeof *values);
    hebb_h5_put_array(file, path, H5T_NATIVE_INT64, job->population_count, 0, values);
    free(values);
}

void hebb_summary_put_populations(const HebbH5 *file, const HebbJob *job) {
    if (job->has_populations || job->step_ms != HEBB_STEP_MS)
        hebb_h5_put(file, "/", "step_ms", H5T_NATIVE_DOUBLE, 1, &job->step_ms);
    if (!job->has_populations)
        return;
    HebbText names = {0};
    for (int p = 0; p < job->population_count; p++)
        hebb_text_format(&names, "%s\n", job->populations[p].name);
    hebb_h5_put_text(file, "/populations/name", names.data);
    free(names.data);
    put_member(file, job, "/populations/cells", offsetof(HebbPopulationSize, total_cells));
    put_member(file, job, "/populations/primitives", offsetof(HebbPopulationSize, primitives));
    put_member(file, job, "/populations/cells_per_primitive", offsetof(HebbPopulationSize, cells));
}

void hebb_summary_put_counters(const HebbH5 *file, const HebbEngine *engine) {
    const HebbCounters counted = hebb_engine_counters(engine);
    const int64_t own[COUNTERS] = {
        counted.events,         counted.tile_updates,
        counted.stimulus_draws, counted.meetings,
        counted.messages,       counted.bytes_sent,
        counted.bytes_received, (int64_t)hebb_synapses_storage(hebb_engine_synapses(engine))->stored,
        hebb_peak_memory(),     counted.lookups,
    };
    hebb_h5_put_rank_rows(file, COUNTERS_PATH, H5T_NATIVE_INT64, COUNTERS, own);
}

static bool get_member(const HebbH5 *file, HebbSavedPopulations *saved, const char *path, size_t offset) {
    int64_t count;
    int64_t *values = hebb_h5_get_array(file, path, H5T_NATIVE_INT64, &count);
    const bool is_read = values && count == saved->count;
    for (int p = 0; is_read && p < saved->count; p++)
        memcpy((char *)&saved->populations[p] + offset, &values[p], sizeof *values);
    free(values);
    return is_read;
}

static bool read_listed(const HebbH5 *file, HebbSavedPopulations *saved) {
    char *rest = saved->names = hebb_h5_get_text(file, "/populations/name");
    for (int64_t capacity = 0; rest && *rest; saved->count++) {
        saved->populations =
            hebb_grow(saved->populations, &capacity, saved->count + 1, sizeof(HebbPopulation));
        saved->populations[saved->count] = (HebbPopulation){.name = strsep(&rest, "\n")};
    }
    return saved->count > 0 &&
           get_member(file, saved, "/populations/cells", offsetof(HebbPopulation, total_cells)) &&
           get_member(file, saved, "/populations/primitives", offsetof(HebbPopulation, primitives)) &&
           get_member(file, saved, "/populations/cells_per_primitive", offsetof(HebbPopulation, cells));
}

static bool read_only_one(const HebbH5 *file, HebbSavedPopulations *saved) {
    HebbPopulation *only = saved->populations = hebb_allocate(saved->count = 1, sizeof *only);
    const bool is_read = hebb_h5_get(file, "cells", H5T_NATIVE_INT64, 1, &only->total_cells) &&
                         hebb_h5_get(file, "primitives", H5T_NATIVE_INT64, 1, &only->primitives);
    only->name = "cells";
    only->cells = only->total_cells / hebb_max(1, only->primitives);
    return is_read;
}

bool hebb_summary_read_populations(const HebbH5 *file, HebbSavedPopulations *saved) {
    *saved = (HebbSavedPopulations){.are_listed = hebb_h5_has(file, "/populations"), .step_ms = HEBB_STEP_MS};
    hebb_h5_get(file, "step_ms", H5T_NATIVE_DOUBLE, 1, &saved->step_ms);
    if (!(saved->step_ms > 0) || !(saved->are_listed ? read_listed(file, saved) : read_only_one(file, saved)))
        return false;
    int64_t cells = 0, primitives = 0;
    for (HebbPopulation *each = saved->populations; each < saved->populations + saved->count; each++) {
        if (each->cells < 1 || each->primitives < 1 || each->primitives > each->total_cells ||
            each->total_cells > (int64_t)HEBB_MAX_CELLS - cells)
            return false;
        each->first_cell = cells;
        each->first_primitive = primitives;
        cells += each->total_cells;
        primitives += each->primitives;
    }
    return true;
}

void hebb_saved_populations_free(HebbSavedPopulations *saved) {
    free(saved->populations);
    free(saved->names);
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

/* The run's own count of spikes is from step 0, but those of listed populations begin with the results. */
static bool add_populations(const HebbH5 *file, const HebbSavedPopulations *saved, HebbNode *report) {
    const int64_t steps = hebb_get_int(report, "steps");
    int64_t first_step = 0;
    if (saved->are_listed && hebb_h5_get(file, "first_step", H5T_NATIVE_INT64, 1, &first_step))
        hebb_add_int(report, "populations_first_step", first_step);
    const double seconds = ((double)steps - (double)first_step) * saved->step_ms / 1000;
    uint64_t *spikes = hebb_allocate(saved->count, sizeof *spikes);
    spikes[0] = saved->are_listed ? 0 : (uint64_t)hebb_get_int(report, "spikes");
    const bool is_read = !saved->are_listed || sum_spikes(file, steps, saved->count, spikes);
    hebb_add_real(report, "step_ms", saved->step_ms);
    HebbNode *list = hebb_add_list(report, "populations");
    for (int p = 0; p < saved->count; p++) {
        const int64_t cells = saved->populations[p].total_cells;
        HebbNode *population = hebb_add_group(list, NULL);
        hebb_add_string(population, "name", saved->populations[p].name);
        hebb_add_int(population, "cells", cells);
        hebb_add_int(population, "spikes", (int64_t)spikes[p]);
        hebb_add_real(population, "rate_hz", seconds > 0 ? (double)spikes[p] / (double)cells / seconds : 0);
    }
    free(spikes);
    return is_read;
}

HebbStatus hebb_summary_add(const HebbH5 *file, HebbNode *report) {
    HebbSavedPopulations saved;
    const bool is_read = hebb_summary_read_populations(file, &saved) && add_populations(file, &saved, report);
    hebb_saved_populations_free(&saved);
    add_counters(file, report);
    return is_read ? HEBB_OK
                   : hebb_fail(HEBB_BAD_INPUT, "%s: damaged; resume the run to mend it", file->path);
}
