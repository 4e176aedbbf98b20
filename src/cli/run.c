#include "run/run.h"
#include "cli/command.h"

static HebbStatus run(const HebbOptions *options) {
    return hebb_work_on_job(options, hebb_run);
}

const HebbCommand hebb_command_run = {
    .name = "run",
    .usage = "JOB.cfg -o DIR [--resume | --force]",
    .help = "Simulate a job",
    .operands = 1,
    .takes = HEBB_TAKES_JOB_OPTIONS,
    .is_parallel = true,
    .stops_cleanly = true,
    .run = run,
};
