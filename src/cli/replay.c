#include "base/files.h"
#include "cli/command.h"
#include "run/run.h"
#include "study/trials.h"

static HebbStatus replay(const HebbOptions *options) {
    HebbFolder study = hebb_folder_at(&options->team, options->operands[0]),
               folder = hebb_folder_at(&options->team, options->output);
    HebbJob *job = NULL, *trial = NULL;
    HebbStatus status = hebb_team_agree(
        &options->team,
        hebb_is_same_file(study.path, folder.path)
            ? hebb_fail(HEBB_BAD_INPUT, "%s: this is the study's own folder; give -o another", folder.path)
            : HEBB_OK);
    if (status == HEBB_OK)
        status = hebb_load_folder_job(&study, (HebbSettings){0}, &job);
    if (status == HEBB_OK)
        status = hebb_trials_replay(job, &options->team, options->trial, options->settings, &trial);
    if (status == HEBB_OK)
        status = hebb_report_outcome(&folder, hebb_run(trial, &folder, options->mode));
    hebb_job_free(trial);
    hebb_job_free(job);
    hebb_folder_close(&folder);
    hebb_folder_close(&study);
    return status;
}

const HebbCommand hebb_command_replay = {
    .name = "replay",
    .usage = "TRIALS_DIR --trial N -o DIR",
    .help = "Repeat one trial as a run",
    .operands = 1,
    .takes = HEBB_TAKES_JOB_OPTIONS | HEBB_TAKES_TRIAL,
    .is_parallel = true,
    .stops_cleanly = true,
    .run = replay,
};
