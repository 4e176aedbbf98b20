#include "run/branch.h"

#include <inttypes.h>

#include "base/files.h"
#include "run/live.h"
#include "run/run.h"

/* Leaves the branch in its folder as a run that has stopped at the parent's step, unless it is there to be
 * resumed, and gives its job. */
static HebbStatus plant(const char *parent, HebbSettings settings, const HebbFolder *folder,
                        HebbStartMode mode, HebbJob **job, bool *is_at_end) {
    HebbLive live = {.team = folder->team};
    HebbStatus status = hebb_live_load(&live, parent, settings);
    if (status == HEBB_OK && live.job->steps < hebb_live_steps(&live))
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s has done %" PRId64 " steps, so a branch cannot end at %" PRId64
                           "; give a larger number of steps in all",
                           parent, hebb_live_steps(&live), live.job->steps);
    const bool is_planted = mode == HEBB_START_RESUME && (hebb_folder_has(folder, HEBB_FILE_CHECKPOINT) ||
                                                          hebb_folder_has(folder, HEBB_FILE_JOB));
    *is_at_end = status == HEBB_OK && !is_planted && live.job->steps == hebb_live_steps(&live);
    if (status == HEBB_OK && !is_planted)
        status = hebb_live_save(&live, folder->path, mode != HEBB_START_NEW);
    if (status == HEBB_OK)
        status = hebb_job_derive(hebb_live_whole_job(&live), job);
    hebb_live_free(&live);
    return status;
}

HebbStatus hebb_branch(const char *parent, HebbSettings settings, HebbFolder *folder, HebbStartMode mode) {
    if (hebb_team_max(&folder->team, hebb_is_same_file(parent, folder->path)))
        return hebb_fail(HEBB_BAD_INPUT,
                         "%s: this is the run's own folder; give -o another, or use \"hebbsim resume\"",
                         folder->path);
    HebbJob *job = NULL;
    bool is_at_end;
    HebbStatus status = plant(parent, settings, folder, mode, &job, &is_at_end);
    if (status == HEBB_OK && is_at_end)
        hebb_warn("%s has done all %" PRId64 " steps, so the branch takes none; give --steps a larger "
                  "number, here or to: hebbsim resume \"%s\"",
                  parent, job->steps, folder->path);
    else if (status == HEBB_OK)
        status = hebb_run(job, folder, HEBB_START_RESUME);
    hebb_job_free(job);
    return status;
}
