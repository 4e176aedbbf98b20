/* The results and checkpoints of a live simulation. */
#include <math.h>

#include "base/files.h"
#include "base/machine.h"
#include "config/print.h"
#include "run/live.h"
#include "run/live_log.h"
#include "run/sizing.h"
#include "run/supervisor.h"

void hebb_live_set_origin(HebbLive *live, const HebbFolder *folder, const HebbUndo *undo) {
    HebbOrigin *origin = &live->origin;
    free(origin->results);
    free(origin->undo.bytes);
    hebb_node_free(origin->record);
    *origin = (HebbOrigin){0};
    if (folder)
        *origin =
            (HebbOrigin){hebb_path_beside(NULL, folder->files[HEBB_FILE_RESULTS]),
                         hebb_node_copy(hebb_get(live->job->root, "record")),
                         hebb_live_steps(live),
                         {undo->bytes ? hebb_duplicate(undo->bytes, undo->count, 1) : NULL, undo->count}};
}

static HebbStatus copy_file(const char *from, const char *to) {
    FILE *in = fopen(from, "rb"), *out = in ? fopen(to, "wb") : NULL;
    char piece[1 << 16];
    bool is_copied = out;
    while (is_copied && !feof(in)) {
        const size_t count = fread(piece, 1, sizeof piece, in);
        is_copied = !ferror(in) && fwrite(piece, 1, count, out) == count;
    }
    if (out && fclose(out) != 0)
        is_copied = false;
    if (in)
        fclose(in);
    return is_copied ? hebb_sync(to) : hebb_fail(HEBB_FAILED, "%s: cannot copy it to %s", from, to);
}

static void plan_checkpoint(const HebbLive *live, HebbOutput *output) {
    output->next_checkpoint = hebb_clock() + hebb_checkpoint_interval(live->job);
}

static HebbStatus close_output(HebbOutput *output, HebbStatus status) {
    hebb_recorder_close(&output->recorder);
    if (status != HEBB_OK) /* keep its message */
        hebb_h5_close(&output->results.file);
    const HebbStatus closing = hebb_results_close(&output->results);
    hebb_record_settings_free(&output->record);
    hebb_folder_close(&output->folder);
    free(output);
    return status == HEBB_OK ? closing : status;
}

/* Goes on with a copy of the results that lead up to this step, if there are any that record the same. */
static bool inherit_results(HebbLive *live, HebbOutput *output) {
    HebbOrigin *origin = &live->origin;
    if (live->output && hebb_recorder_flush(&live->output->recorder) == HEBB_OK &&
        hebb_results_secure(&live->output->results, live->engine) == HEBB_OK)
        hebb_live_set_origin(live, &live->output->folder, &live->output->results.undo);
    if (!origin->results || origin->step != hebb_live_steps(live) ||
        !hebb_are_same_settings(origin->record, hebb_find(live->job->root, "record")))
        return false;
    const char *path = output->folder.files[HEBB_FILE_RESULTS];
    if (hebb_team_agree(&live->team, live->team.rank == 0 ? copy_file(origin->results, path) : HEBB_OK) !=
        HEBB_OK)
        return false;
    HebbUndo undo = {origin->undo.bytes ? hebb_duplicate(origin->undo.bytes, origin->undo.count, 1) : NULL,
                     origin->undo.count};
    const HebbStatus status = hebb_results_reopen(&output->results, &output->folder, live->engine, &undo);
    free(undo.bytes);
    return status == HEBB_OK;
}

static HebbStatus begin_results(HebbLive *live, HebbOutput *output) {
    if (inherit_results(live, output))
        return HEBB_OK;
    hebb_folder_remove(&output->folder, HEBB_FILE_RESULTS);
    const HebbStatus status = hebb_results_create(&output->results, &output->folder, live->engine);
    if (status == HEBB_OK && hebb_live_steps(live) > 0)
        hebb_h5_put_int(&output->results.file, "first_step", hebb_live_steps(live));
    return status;
}

/* The folder gets its job file only with a checkpoint, since a resume would otherwise run that job from step
 * 0. */
static HebbStatus open_output(HebbLive *live, const char *path, bool replaces, HebbOutput **result) {
    HebbOutput *output = hebb_allocate(1, sizeof *output);
    HebbFolder *folder = &output->folder;
    *folder = hebb_folder_at(&live->team, path);
    HebbStatus status =
        hebb_team_agree(&live->team, hebb_record_settings_read(&live->setup->plan, &output->record));
    if (status == HEBB_OK)
        status = hebb_live_settle(live);
    if (status == HEBB_OK)
        status = hebb_folder_claim(folder);
    if (status == HEBB_OK && !replaces && hebb_folder_holds_run(folder))
        status =
            hebb_fail(HEBB_BAD_INPUT,
                      "%s: a run already exists in this folder; choose another, or force it to be replaced",
                      folder->path);
    if (status == HEBB_OK && (status = hebb_folder_clear(folder)) == HEBB_OK)
        hebb_folder_remove(folder, HEBB_FILE_JOB);
    if (status == HEBB_OK)
        status = begin_results(live, output);
    *result = status == HEBB_OK ? output : NULL;
    if (status != HEBB_OK)
        return close_output(output, status);
    output->recorder = hebb_recorder_open(live->engine, &output->record, &output->results);
    hebb_results_publish(&output->results, live->engine, false);
    plan_checkpoint(live, output);
    return HEBB_OK;
}

static HebbStatus write_log(HebbLive *live, HebbOutput *output) {
    const int64_t mark = live->added ? hebb_log_texts(live, "list", (HebbSettings){0}) : live->log.length;
    const HebbH5 *file = &output->results.file;
    const HebbStatus status = hebb_team_agree(
        &live->team,
        live->team.rank == 0 ? hebb_reserve_space(file->path, 1e6 + (double)live->log.length) : HEBB_OK);
    if (status == HEBB_OK && hebb_team_max(&live->team, live->log.length) > 0)
        hebb_h5_put_text(file, HEBB_LOG_PATH, live->log.data ? live->log.data : "");
    hebb_log_keep_if_ok(live, mark, HEBB_STOPPED); /* only in the folder's job are the added stimuli listed */
    return status;
}

/* Brings the folder up to date, as that of a job of `steps` steps. */
static HebbStatus write_output(HebbLive *live, HebbOutput *output, int64_t steps, bool has_checkpoint) {
    HebbNode *root = hebb_live_whole_job(live);
    HebbResults *results = &output->results;
    HebbJob *job;
    hebb_add_int(root, "steps", steps);
    HebbStatus status = hebb_team_agree(&live->team, hebb_job_derive(root, &job));
    if (status == HEBB_OK)
        status = hebb_recorder_flush(&output->recorder);
    if (status == HEBB_OK)
        status = write_log(live, output);
    if (status == HEBB_OK) {
        hebb_results_describe(&results->file, "run", job, &live->team);
        hebb_h5_put_int(&results->file, "planned_steps", steps);
    }
    if (status == HEBB_OK && has_checkpoint &&
        (status = hebb_results_secure(results, live->engine)) == HEBB_OK)
        status = hebb_checkpoint_write(
            &output->folder,
            &(HebbCheckpointHeader){job, *hebb_engine_progress(live->engine), HEBB_RUN, results->undo, NULL},
            live->engine);
    if (status == HEBB_OK)
        status = hebb_begin_in_folder(&output->folder, job, false);
    if (status == HEBB_OK)
        hebb_results_publish(results, live->engine, hebb_live_steps(live) == steps && output != live->output);
    plan_checkpoint(live, output);
    hebb_job_free(job);
    return status;
}

static int64_t planned_steps(const HebbLive *live) {
    return hebb_max(live->job->steps, hebb_live_steps(live));
}

HebbStatus hebb_live_checkpoint(HebbLive *live) {
    return write_output(live, live->output, planned_steps(live), true);
}

HebbStatus hebb_live_record(HebbLive *live, const char *path, bool replaces) {
    if (live->output)
        return hebb_fail(HEBB_BAD_INPUT, "the simulation already records in %s; end that first",
                         live->output->folder.path);
    return open_output(live, path, replaces, &live->output);
}

HebbStatus hebb_live_end_record(HebbLive *live) {
    HebbOutput *output = live->output;
    if (!output)
        return HEBB_OK;
    live->output = NULL;
    const bool has_checkpoint = live->job->checkpoint.is_given || hebb_learns(&live->setup->plan.synapses) ||
                                hebb_team_max(&live->team, live->log.length) > 0;
    /* If there is no room to settle, the checkpoint holds the last step still to be learned from. */
    if (has_checkpoint)
        hebb_live_settle(live);
    return close_output(output,
                        write_output(live, output,
                                     hebb_live_steps(live) > 0 ? hebb_live_steps(live) : live->job->steps,
                                     has_checkpoint));
}

HebbStatus hebb_live_save(HebbLive *live, const char *path, bool replaces) {
    if (live->output && hebb_team_max(&live->team, hebb_is_same_file(path, live->output->folder.path)))
        return hebb_live_checkpoint(live);
    HebbOutput *output;
    const HebbStatus status = open_output(live, path, replaces, &output);
    return status == HEBB_OK ? close_output(output, write_output(live, output, planned_steps(live), true))
                             : status;
}

/* ---- Loading ---- */

typedef struct {
    HebbLive *live;
    const HebbFolder *folder;
} Loading;

static HebbStatus load_checkpoint(void *context, const char *path, HebbCheckpointHeader *header,
                                  bool *is_damaged) {
    const Loading *loading = context;
    HebbLive *live = loading->live;
    *is_damaged = false;
    if (header->kind != HEBB_RUN)
        return hebb_fail(HEBB_BAD_INPUT, "%s: this is the checkpoint of a study; give the folder of a run",
                         path);
    live->setup = hebb_allocate(1, sizeof *live->setup);
    HebbStatus status = hebb_setup_create(live->setup, header->job, &live->team, loading->folder);
    if (status == HEBB_OK)
        status = hebb_check_memory(live->setup, NULL, &live->spare_bytes);
    if (status == HEBB_OK)
        *is_damaged = (status = hebb_load_engine(live->setup, path, header, &live->engine)) != HEBB_OK;
    if (status != HEBB_OK) {
        hebb_setup_free(live->setup);
        free(live->setup);
        live->setup = NULL;
        return status;
    }
    live->job = header->job;
    header->job = NULL;
    hebb_live_set_origin(live, loading->folder, &header->extra);
    hebb_engine_limit_storage(live->engine, live->spare_bytes);
    return HEBB_OK;
}

HebbStatus hebb_live_load(HebbLive *live, const char *path, HebbSettings settings) {
    HebbFolder folder = hebb_folder_at(&live->team, path);
    bool found;
    HebbStatus status =
        hebb_use_checkpoint(&folder, false, load_checkpoint, &(Loading){live, &folder}, &found);
    if (!found)
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s: found no checkpoint here; give the folder of a saved simulation, or of a run "
                           "with learning or a checkpoint group",
                           folder.path);
    if (status == HEBB_OK)
        hebb_log_read(&folder, &live->log);
    hebb_folder_close(&folder);
    return status == HEBB_OK ? hebb_live_set(live, settings) : status;
}
