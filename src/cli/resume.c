#include <string.h>

#include "cli/command.h"
#include "study/evolve.h"
#include "run/report.h"
#include "run/run.h"
#include "study/trials.h"

static HebbStatus resume(const HebbOptions *options) {
    HebbFolder folder = hebb_folder_at(&options->team, options->operands[0]);
    HebbJob *job;
    HebbStatus status = hebb_load_folder_job(&folder, options->settings, &job);
    if (status == HEBB_OK) {
        char *kind = hebb_report_kind(&folder, job);
        const HebbFolderWork work = strcmp(kind, "trials") == 0   ? hebb_trials
                                    : strcmp(kind, "evolve") == 0 ? hebb_evolve
                                                                  : hebb_run;
        status = hebb_report_outcome(&folder, work(job, &folder, HEBB_START_RESUME));
        free(kind);
    }
    hebb_job_free(job);
    hebb_folder_close(&folder);
    return status;
}

const HebbCommand hebb_command_resume = {
    .name = "resume",
    .usage = "DIR [--steps N]",
    .help = "Go on from a checkpoint, on any number of ranks",
    .operands = 1,
    .takes = HEBB_TAKES_SET | HEBB_TAKES_STEPS,
    .is_parallel = true,
    .stops_cleanly = true,
    .run = resume,
};
