#include "study/trials.h"
#include "cli/command.h"

static HebbStatus trials(const HebbOptions *options) {
    return hebb_work_on_job(options, hebb_trials);
}

const HebbCommand hebb_command_trials = {
    .name = "trials",
    .usage = "JOB.cfg -o DIR [--resume | --force]",
    .help = "Repeated trials, and sweeps of them",
    .operands = 1,
    .takes = HEBB_TAKES_JOB_OPTIONS,
    .is_parallel = true,
    .stops_cleanly = true,
    .run = trials,
};
