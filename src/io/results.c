#include "io/results.h"

#include <inttypes.h>
#include <unistd.h>

#include "base/files.h"
#include "base/machine.h"
#include "config/print.h"
#include "io/summary.h"
#include "synapses/synapses.h"

#define TICKS 0x1p36 /* in a second, for sums over the ranks */

static const char *const time_names[HEBB_TIME_COUNT] = {"setup",   "loading", "update",     "exchange",
                                                        "waiting", "writing", "checkpoints"};

void hebb_results_describe(const HebbH5 *file, const char *kind, const HebbJob *job, const HebbTeam *team) {
    HebbIsa isa;
    hebb_isa_choose(&isa);
    char *text = hebb_print_job(job->root), *json = hebb_print_json(job->root),
         *build = hebb_format("compiler " __VERSION__ ", %s", hebb_isa_name(isa));
    hebb_h5_put_format(file, HEBB_RESULTS_FORMAT, HEBB_RESULTS_VERSION);
    hebb_h5_put_string(file, "/", "kind", kind);
    hebb_h5_put_string(file, "/", "hebbsim_version", HEBB_VERSION);
    hebb_h5_put_string(file, "/", "build", build);
    hebb_h5_put_int(file, "ranks", team->ranks);
    hebb_h5_put_int(file, "threads", team->most_threads);
    hebb_h5_put_text(file, "/job", text);
    hebb_h5_put_text(file, "/job_json", json);
    hebb_summary_put_populations(file, job);
    free(build);
    free(json);
    free(text);
}

void hebb_results_put_digest(const HebbH5 *file, uint64_t digest) {
    hebb_h5_put(file, "/", "digest", H5T_NATIVE_UINT64, 1, &digest);
}

void hebb_results_put_column(const HebbH5 *file, const char *group, const char *name, const double *column,
                             int64_t count, int64_t width) {
    char *path = hebb_format("%s/%s", group, name);
    double *values = hebb_allocate(count, sizeof *values);
    for (int64_t i = 0; i < count; i++)
        values[i] = column[i * width];
    hebb_h5_put_array(file, path, H5T_NATIVE_DOUBLE, count, 0, values);
    free(values);
    free(path);
}

void hebb_results_put_ints(const HebbH5 *file, const char *path, const int64_t *values, int64_t count) {
    hebb_h5_put_array(file, path, H5T_NATIVE_INT64, count, 0, values);
}

static void describe_run(const HebbResults *results, const HebbEngine *engine) {
    const HebbPlan *plan = hebb_engine_plan(engine);
    hebb_results_describe(&results->file, "run", plan->job, &results->folder->team);
    hebb_h5_put_int(&results->file, "planned_steps", plan->job->steps);
    hebb_h5_put_int(&results->file, "primitives", plan->network.primitives);
    hebb_h5_put_int(&results->file, "cells", plan->network.total_cells);
}

HebbStatus hebb_results_create(HebbResults *results, const HebbFolder *folder, const HebbEngine *engine) {
    *results = (HebbResults){.folder = folder};
    const HebbStatus status = hebb_h5_create(&folder->team, folder->files[HEBB_FILE_RESULTS], &results->file);
    if (status != HEBB_OK)
        return status;
    const uint64_t id = hebb_unique_number();
    hebb_h5_put_array(&results->file, HEBB_RUN_ID_PATH, H5T_NATIVE_UINT64, 1, 0, &id);
    describe_run(results, engine);
    return HEBB_OK;
}

HebbStatus hebb_results_reopen(HebbResults *results, const HebbFolder *folder, const HebbEngine *engine,
                               HebbUndo *undo) {
    const char *path = folder->files[HEBB_FILE_RESULTS];
    HebbStatus status =
        hebb_team_agree(&folder->team, folder->team.rank == 0 ? hebb_undo_apply(undo, path) : HEBB_OK);
    *results = (HebbResults){.folder = folder};
    if (status == HEBB_OK)
        status = hebb_h5_open(&folder->team, path, true, &results->file);
    if (status != HEBB_OK)
        return status;
    results->undo = *undo;
    *undo = (HebbUndo){0};
    hebb_h5_get(&results->file, "seconds", H5T_NATIVE_DOUBLE, HEBB_TIME_COUNT, results->earlier_seconds);
    describe_run(results, engine);
    return HEBB_OK;
}

static void put_costs(HebbResults *results, const HebbEngine *engine) {
    const HebbTeam *team = &results->folder->team;
    results->seconds[HEBB_TIME_UPDATE] = hebb_engine_times(engine)->update;
    results->seconds[HEBB_TIME_EXCHANGE] = hebb_engine_times(engine)->exchange;
    results->seconds[HEBB_TIME_WAITING] = hebb_engine_times(engine)->waiting;
    int64_t ticks[HEBB_TIME_COUNT];
    double means[HEBB_TIME_COUNT];
    for (int t = 0; t < HEBB_TIME_COUNT; t++)
        ticks[t] = (int64_t)(TICKS * results->seconds[t] / team->ranks);
    hebb_team_sum(team, ticks, HEBB_TIME_COUNT);
    for (int t = 0; t < HEBB_TIME_COUNT; t++)
        means[t] = results->earlier_seconds[t] + (double)ticks[t] / TICKS;
    hebb_h5_put(&results->file, "/", "seconds", H5T_NATIVE_DOUBLE, HEBB_TIME_COUNT, means);
    hebb_h5_put_rank_rows(&results->file, "/run/rank_seconds", H5T_NATIVE_DOUBLE, HEBB_TIME_COUNT,
                          results->seconds);
    hebb_summary_put_counters(&results->file, engine);
    const int64_t peak = hebb_peak_memory();
    hebb_h5_put_int(&results->file, "peak_bytes_per_rank", hebb_team_max(team, peak));
    hebb_h5_put_int(&results->file, "peak_bytes", hebb_team_total(team, peak));
    hebb_h5_put_int(
        &results->file, "stored_synapse_bytes",
        hebb_team_total(team, (int64_t)hebb_synapses_storage(hebb_engine_synapses(engine))->stored));
}

void hebb_results_publish(HebbResults *results, const HebbEngine *engine, bool complete) {
    const HebbH5 *file = &results->file;
    const HebbProgress *progress = hebb_engine_progress(engine);
    put_costs(results, engine);
    /* The datasets reach the disk before the summary that vouches for them. */
    hebb_h5_check(file, H5Fflush(file->id, H5F_SCOPE_GLOBAL));
    hebb_h5_put_int(file, "steps", progress->step);
    hebb_h5_put_int(file, "spikes", progress->spikes);
    hebb_results_put_digest(file, progress->digest);
    hebb_h5_put_int(file, "complete", complete);
    hebb_h5_check(file, H5Fflush(file->id, H5F_SCOPE_GLOBAL));
}

static HebbStatus close_and_sync(HebbResults *results) {
    const HebbFolder *folder = results->folder;
    hebb_h5_close(&results->file);
    if (folder->team.rank == 0)
        hebb_release_space(folder->files[HEBB_FILE_RESULTS]);
    return hebb_team_agree(&folder->team, hebb_sync(folder->files[HEBB_FILE_RESULTS]));
}

HebbStatus hebb_results_secure(HebbResults *results, const HebbEngine *engine) {
    const HebbTeam *team = &results->folder->team;
    const char *path = results->folder->files[HEBB_FILE_RESULTS];
    hebb_results_publish(results, engine, false);
    HebbStatus status = close_and_sync(results);
    if (status == HEBB_OK)
        status = hebb_team_agree(team, team->rank == 0 ? hebb_undo_update(&results->undo, path) : HEBB_OK);
    return status == HEBB_OK ? hebb_h5_open(team, path, true, &results->file) : status;
}

HebbStatus hebb_results_close(HebbResults *results) {
    free(results->undo.bytes);
    results->undo = (HebbUndo){0};
    return results->file.path ? close_and_sync(results) : HEBB_OK;
}

HebbStatus hebb_results_read(const char *path, HebbH5 *file, char **kind) {
    HebbStatus status = hebb_h5_open(NULL, path, false, file);
    if (status == HEBB_OK)
        status = hebb_h5_check_format(file, HEBB_RESULTS_FORMAT, HEBB_RESULTS_VERSION, "results file");
    *kind = status == HEBB_OK ? hebb_h5_get_string(file, "/", "kind") : NULL;
    if (status == HEBB_OK && !*kind)
        status = hebb_fail(HEBB_BAD_INPUT, "%s: damaged; resume the run to mend it", path);
    if (status != HEBB_OK)
        hebb_h5_close(file);
    return status;
}

bool hebb_results_are_newer(const char *path) {
    HebbH5 file = {0};
    const bool is_newer = hebb_h5_is_hdf5(path) && hebb_h5_open(NULL, path, false, &file) == HEBB_OK &&
                          hebb_h5_format_version(&file, HEBB_RESULTS_FORMAT) > HEBB_RESULTS_VERSION;
    hebb_h5_close(&file);
    return is_newer;
}

static bool copy_ints(const HebbH5 *file, const char *const *names, HebbNode *report) {
    for (int64_t value; *names; names++) {
        if (!hebb_h5_get(file, *names, H5T_NATIVE_INT64, 1, &value))
            return false;
        hebb_add_int(report, *names, value);
    }
    return true;
}

HebbStatus hebb_results_summarise(const HebbH5 *file, HebbNode *report) {
    static const char *const progress[] = {"complete", "steps", "planned_steps", "primitives", "cells",
                                           "spikes",   NULL};
    static const char *const costs[] = {
        "ranks", "threads", "peak_bytes", "peak_bytes_per_rank", "stored_synapse_bytes", NULL};
    uint64_t digest;
    double seconds[HEBB_TIME_COUNT];
    if (!copy_ints(file, progress, report) || !hebb_h5_get(file, "digest", H5T_NATIVE_UINT64, 1, &digest) ||
        !hebb_h5_get(file, "seconds", H5T_NATIVE_DOUBLE, HEBB_TIME_COUNT, seconds) ||
        !copy_ints(file, costs, report))
        return hebb_fail(HEBB_BAD_INPUT, "%s: damaged; resume the run to mend it", file->path);
    hebb_add_bool(report, "complete", hebb_get_bool(report, "complete"));
    hebb_add_string(report, "digest", hebb_show_digest(digest).text);
    HebbNode *times = hebb_add_group(report, "seconds");
    for (int t = 0; t < HEBB_TIME_COUNT; t++)
        hebb_add_real(times, time_names[t], seconds[t]);
    static const char *const labels[] = {"hebbsim_version", "build"};
    for (size_t i = 0; i < HEBB_COUNT(labels); i++) {
        char *label = hebb_h5_get_string(file, "/", labels[i]);
        hebb_add_string(report, labels[i], label ? label : "");
        free(label);
    }
    return HEBB_OK;
}

bool hebb_results_read_activity(const HebbH5 *file, HebbActivityReader take, void *context) {
    enum { STEP, PRIMITIVE, COUNT, COLUMNS, BATCH_ROWS = 1 << 16 };
    static const char *const paths[COLUMNS] = {"/activity/step", "/activity/primitive", "/activity/count"};
    hid_t datasets[COLUMNS];
    int64_t rows = INT64_MAX, (*batch)[BATCH_ROWS] = hebb_allocate(COLUMNS, sizeof *batch);
    for (int c = 0; c < COLUMNS; c++)
        rows = hebb_min(rows, hebb_h5_length(datasets[c] = H5Dopen2(file->id, paths[c], H5P_DEFAULT)));
    bool is_sound = rows >= 0;
    for (int64_t row = 0, i = 0; row < rows && is_sound; i = ++row % BATCH_ROWS) {
        for (int c = 0; i == 0 && c < COLUMNS && is_sound; c++)
            is_sound = hebb_h5_read(file, datasets[c], H5T_NATIVE_INT64, row,
                                    hebb_min(BATCH_ROWS, rows - row), batch[c]);
        is_sound = is_sound && take(context, batch[STEP][i], batch[PRIMITIVE][i], batch[COUNT][i]);
    }
    for (int c = 0; c < COLUMNS; c++)
        H5Dclose(datasets[c]);
    free(batch);
    return is_sound;
}
