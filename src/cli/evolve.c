#include "study/evolve.h"
#include "cli/command.h"

static HebbStatus evolve(const HebbOptions *options) {
    return hebb_work_on_job(options, hebb_evolve);
}

const HebbCommand hebb_command_evolve = {
    .name = "evolve",
    .usage = "JOB.cfg -o DIR [--resume | --force]",
    .help = "Genetic search",
    .operands = 1,
    .takes = HEBB_TAKES_JOB_OPTIONS,
    .is_parallel = true,
    .stops_cleanly = true,
    .run = evolve,
};
