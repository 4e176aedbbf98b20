#include "run/run.h"

#include <inttypes.h>
#include <math.h>

#include "base/files.h"
#include "base/machine.h"
#include "io/input_files.h"
#include "io/recorder.h"
#include "run/balance.h"
#include "run/report.h"
#include "run/sizing.h"
#include "run/supervisor.h"
#include "synapses/synapses.h"

#define PUBLISH_SECONDS 10 /* how far behind a reader of the results can be */

#define GUESSED_DISK_SPEED 1e8 /* bytes a second for each rank, until a move has been timed */

enum { VOTE_STOP, VOTE_CHECKPOINT, VOTE_FLUSH, VOTE_PUBLISH };

typedef struct {
    const HebbJob *job;
    const HebbFolder *folder;
    HebbSetup setup;
    HebbRecordSettings record;
    char *inputs; /* as in a checkpoint's header */
    HebbEngine *engine;
    HebbResults results;
    HebbRecorder recorder;
    HebbSupervisor supervisor;
    HebbBalance balance;
    const HebbProgress *progress; /* the engine's */
    const HebbStorage *storage;
    int64_t votes[HEBB_VOTES];
    double spare_bytes, loading_seconds, next_publication;
} Run;

static HebbStatus write_checkpoint(Run *run) {
    const double since = hebb_clock();
    HebbStatus status = hebb_recorder_flush(&run->recorder);
    if (status == HEBB_OK)
        status = hebb_results_secure(&run->results, run->engine);
    const double secured = hebb_clock();
    const HebbCheckpointHeader header = {(HebbJob *)run->job, *run->progress, HEBB_RUN, run->results.undo,
                                         run->inputs};
    if (status == HEBB_OK)
        status = hebb_checkpoint_write(run->folder, &header, run->engine);
    run->results.seconds[HEBB_TIME_WRITING] += secured - since;
    run->results.seconds[HEBB_TIME_CHECKPOINTS] += hebb_clock() - secured;
    hebb_supervisor_checkpointed(&run->supervisor, since);
    return status;
}

/* Records the step that has just fired, and writes what the ranks have voted to. */
static HebbStatus record_step(Run *run) {
    const int64_t *votes = run->votes;
    const double since = hebb_clock();
    hebb_recorder_take_spikes(&run->recorder);
    const HebbStatus status =
        votes[VOTE_FLUSH] || votes[VOTE_PUBLISH] ? hebb_recorder_flush(&run->recorder) : HEBB_OK;
    if (status == HEBB_OK && votes[VOTE_PUBLISH]) {
        hebb_results_publish(&run->results, run->engine, false);
        run->next_publication = hebb_clock() + PUBLISH_SECONDS;
    }
    run->results.seconds[HEBB_TIME_WRITING] += hebb_clock() - since;
    return status;
}

static void take_up_engine(Run *run) {
    run->progress = hebb_engine_progress(run->engine);
    run->storage = hebb_synapses_storage(hebb_engine_synapses(run->engine));
    hebb_engine_limit_storage(run->engine, run->spare_bytes);
    run->recorder = hebb_recorder_open(run->engine, &run->record, &run->results);
}

static bool would_fit(Run *run, int64_t *starts, double *spare_bytes) {
    HebbSetup *setup = &run->setup;
    starts = hebb_domain_recut(&setup->domain, starts);
    setup->saved = hebb_checkpoint_sizes(run->folder, &setup->plan.network, &setup->domain.partition);
    const bool fits = hebb_check_memory(setup, &run->record, spare_bytes) == HEBB_OK &&
                      *spare_bytes > 1.5 * setup->saved.rank_bytes;
    hebb_domain_recut(&setup->domain, starts);
    return hebb_team_total(&setup->domain.team, !fits) == 0;
}

/* Work moves as a resume would move it: through a checkpoint, so that a kill loses nothing. */
static HebbStatus move_work(Run *run) {
    int64_t *starts = hebb_balance_look(&run->balance, run->engine);
    const double since = hebb_clock();
    double spare_bytes;
    HebbStatus status = starts ? write_checkpoint(run) : HEBB_OK;
    if (starts && status == HEBB_OK && would_fit(run, starts, &spare_bytes)) {
        const HebbCheckpointHeader header = {.progress = *run->progress};
        const HebbEngineTimes times = *hebb_engine_times(run->engine);
        const HebbCounters counters = hebb_engine_counters(run->engine);
        hebb_recorder_close(&run->recorder);
        hebb_engine_free(run->engine);
        starts = hebb_domain_recut(&run->setup.domain, starts);
        const double loading = hebb_clock();
        if (hebb_load_engine(&run->setup, run->folder->files[HEBB_FILE_CHECKPOINT], &header, &run->engine) !=
            HEBB_OK)
            hebb_fatal("%s; resume the run", hebb_last_error());
        hebb_engine_inherit_costs(run->engine, times, counters);
        run->spare_bytes = spare_bytes;
        take_up_engine(run);
        run->results.seconds[HEBB_TIME_LOADING] += hebb_clock() - loading;
        run->balance.moving_seconds = hebb_clock() - since;
    } else if (starts) {
        run->balance.moving_seconds *= 4; /* so that it is seldom tried again */
    }
    free(starts);
    return status;
}

static bool is_balance_due(const Run *run, int64_t step) {
    return run->job->partition.balance_steps > 0 && step % run->job->partition.balance_steps == 0;
}

/* Returns when the run is at its last step, or has stopped early with a checkpoint. */
static HebbStatus take_steps(Run *run) {
    int64_t *votes = run->votes;
    HebbStatus status = HEBB_OK;
    while (status == HEBB_OK && run->progress->step < run->job->steps && !run->storage->crowded) {
        hebb_recorder_take_state(&run->recorder);
        HebbEngine *engine = run->engine;
        const int64_t next = run->progress->step + 1;
        if (hebb_engine_may_stay_apart(engine) && !hebb_recorder_needs_meeting(&run->recorder) &&
            next < run->job->steps && !is_balance_due(run, next) &&
            !hebb_supervisor_is_due(&run->supervisor, next - 1, next)) {
            hebb_engine_step_apart(engine);
            hebb_recorder_take_spikes(&run->recorder);
            continue;
        }
        hebb_supervisor_vote(&run->supervisor, run->progress->step, &votes[VOTE_STOP],
                             &votes[VOTE_CHECKPOINT]);
        votes[VOTE_FLUSH] = hebb_recorder_is_full(&run->recorder);
        votes[VOTE_PUBLISH] =
            run->folder->team.rank == 0 && run->supervisor.last_round >= run->next_publication;
        hebb_engine_step(engine, votes);
        status = record_step(run);
        const int64_t step = run->progress->step;
        if (status != HEBB_OK || (step == run->job->steps && !run->storage->crowded))
            break;

        if (votes[VOTE_STOP] || run->storage->crowded)
            return write_checkpoint(run);
        if (votes[VOTE_CHECKPOINT] || hebb_supervisor_is_due(&run->supervisor, step - 1, step))
            status = write_checkpoint(run);
        if (status == HEBB_OK && (votes[VOTE_PUBLISH] || is_balance_due(run, step)))
            status = move_work(run);
    }
    return status;
}

static HebbStatus finish(Run *run) {
    hebb_recorder_take_state(&run->recorder);
    HebbStatus status;
    if (run->job->checkpoint.is_given || hebb_learns(&run->setup.plan.synapses)) {
        hebb_engine_settle(run->engine);
        status = write_checkpoint(run);
    } else {
        const double since = hebb_clock();
        status = hebb_recorder_flush(&run->recorder);
        run->results.seconds[HEBB_TIME_WRITING] += hebb_clock() - since;
    }
    if (status == HEBB_OK)
        hebb_results_publish(&run->results, run->engine, true);
    return status;
}

static HebbStatus simulate(Run *run, double launched) {
    take_up_engine(run);
    run->balance = (HebbBalance){.step = run->progress->step,
                                 .moving_seconds = hebb_clock() - launched +
                                                   2 * hebb_checkpoint_bytes(&run->setup.plan) /
                                                       run->folder->team.ranks / GUESSED_DISK_SPEED};
    run->results.seconds[HEBB_TIME_LOADING] = run->loading_seconds;
    run->results.seconds[HEBB_TIME_SETUP] = hebb_clock() - launched - run->loading_seconds;
    hebb_results_publish(&run->results, run->engine, false);
    run->next_publication = hebb_clock() + PUBLISH_SECONDS;
    run->supervisor = hebb_supervisor_start(run->folder, run->job, "step", run->progress->step,
                                            run->job->steps, hebb_checkpoint_bytes(&run->setup.plan));
    HebbStatus status = take_steps(run);
    if (run->storage->crowded) {
        run->supervisor.reason = HEBB_STOP_MEMORY;
        hebb_explain_crowding(run->engine);
    }
    /* A run that is crowded on its last step has that step's learning still to do. */
    const int64_t done =
        run->progress->step - (run->storage->crowded && run->progress->step == run->job->steps);
    if (status == HEBB_OK && done == run->job->steps)
        status = finish(run);
    else if (status == HEBB_OK)
        hebb_results_publish(&run->results, run->engine, false);
    hebb_recorder_close(&run->recorder);
    return hebb_supervisor_finish(&run->supervisor, done, status);
}

static HebbStatus fail_too_few_steps(const Run *run, int64_t done) {
    return hebb_fail(HEBB_BAD_INPUT,
                     "%s: the run has already done %" PRId64 " steps, so it cannot end at %" PRId64
                     "; give a larger number of steps in all",
                     run->folder->path, done, run->job->steps);
}

static HebbStatus resume_from(void *context, const char *path, HebbCheckpointHeader *header,
                              bool *is_damaged) {
    Run *run = context;
    const double since = hebb_clock();
    HebbStatus status =
        header->kind == HEBB_RUN
            ? hebb_job_check_resumable(header->job, run->job, false, path)
            : hebb_fail(HEBB_BAD_INPUT, "%s: this is the checkpoint of a study, not of a run", path);
    if (status == HEBB_OK && header->progress.step > run->job->steps) {
        *is_damaged = false;
        return fail_too_few_steps(run, header->progress.step);
    }
    if (status == HEBB_OK)
        status = hebb_load_engine(&run->setup, path, header, &run->engine);
    run->loading_seconds = hebb_clock() - since;
    if (status != HEBB_OK)
        return status;
    status = hebb_results_reopen(&run->results, run->folder, run->engine, &header->extra);
    if (status == HEBB_OK) {
        hebb_inputs_compare(
            run->job, header->inputs,
            "the run goes on with the checkpoint's copy, so start again with --force to use the file");
        run->inputs = header->inputs;
        header->inputs = NULL;
        hebb_note("resuming from step %s", hebb_show_count(header->progress.step).text);
        return status;
    }
    hebb_engine_free(run->engine);
    run->engine = NULL;
    return hebb_fail(status, "%s: %s", path, hebb_last_error());
}

static void warn_of_disk(const Run *run) {
    const double most = hebb_output_bytes(&run->setup.plan, &run->record),
                 space = hebb_free_space(run->folder->path);
    if (most > space)
        hebb_warn("%s: the results and checkpoints may outgrow the disk: they can reach %s if every cell is "
                  "active, and %s is free; record less, or choose another disk",
                  run->folder->path, hebb_show_bytes(most).text, hebb_show_bytes(space).text);
}

static HebbStatus start_or_resume(Run *run, bool resumes) {
    bool found = false;
    HebbStatus status = resumes ? hebb_use_checkpoint(run->folder, true, resume_from, run, &found) : HEBB_OK;
    if (resumes && !found)
        hebb_note("%s has no checkpoint, so the run starts again from step 0", run->folder->path);
    if (!found && run->folder->team.rank == 0)
        run->inputs = hebb_inputs_describe(run->job);
    if (!found)
        status = hebb_start_engine(&run->setup, &run->engine);
    if (status == HEBB_OK)
        status = hebb_begin_in_folder(run->folder, run->job, !found);
    if (status == HEBB_OK && !found)
        status = hebb_results_create(&run->results, run->folder, run->engine);
    if (status == HEBB_OK)
        warn_of_disk(run);
    return status;
}

HebbStatus hebb_run(const HebbJob *job, HebbFolder *folder, HebbStartMode mode) {
    const double launched = hebb_clock();
    Run run = {.job = job, .folder = folder};
    const bool has_checkpoint = mode == HEBB_START_RESUME && (hebb_folder_has(folder, HEBB_FILE_CHECKPOINT) ||
                                                              hebb_folder_has(folder, HEBB_FILE_PREVIOUS));
    bool resumes = false;
    if (hebb_find(job->root, "sweep"))
        hebb_warn_at(hebb_get(job->root, "sweep")->place,
                     "sweep has no effect on one run; for a run at each point, use \"hebbsim sweep\"");
    HebbStatus status = hebb_setup_create(&run.setup, job, &folder->team, has_checkpoint ? folder : NULL);
    if (status == HEBB_OK)
        status = hebb_record_settings_read(&run.setup.plan, &run.record);
    if (status == HEBB_OK)
        status = hebb_check_memory(&run.setup, &run.record, &run.spare_bytes);
    if (status == HEBB_OK)
        status = hebb_claim_for_job(folder, job, HEBB_RUN, mode, &resumes);
    const int64_t completed = status == HEBB_OK && resumes ? hebb_report_completed_steps(folder) : 0;
    if (completed > job->steps)
        status = fail_too_few_steps(&run, completed);
    if (status == HEBB_OK && completed == job->steps) {
        hebb_note("%s is already complete", folder->path);
    } else if (status == HEBB_OK) {
        status = start_or_resume(&run, resumes);
        if (status == HEBB_OK)
            status = simulate(&run, launched);
    }
    if (status == HEBB_FAILED) { /* keep its message */
        hebb_h5_close(&run.results.file);
        if (folder->team.rank == 0 && run.engine && hebb_exists(folder->files[HEBB_FILE_RESULTS]))
            hebb_release_space(folder->files[HEBB_FILE_RESULTS]);
    }
    const HebbStatus closing = hebb_results_close(&run.results);
    hebb_engine_free(run.engine);
    free(run.inputs);
    hebb_record_settings_free(&run.record);
    hebb_setup_free(&run.setup);
    return closing == HEBB_OK ? status : closing;
}
