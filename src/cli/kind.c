#include <stdio.h>

#include "cli/command.h"

static HebbStatus kind(const HebbOptions *options) {
    HebbJob *job;
    const HebbStatus status = hebb_job_load(&options->team, options->operands[0], options->settings, &job);
    if (status == HEBB_OK)
        puts(hebb_job_kind_name(job->kind));
    hebb_job_free(job);
    return status;
}

const HebbCommand hebb_command_kind = {
    .name = "kind",
    .usage = "JOB.cfg",
    .help = "Print the command that a job is written for",
    .operands = 1,
    .takes = HEBB_TAKES_SET,
    .run = kind,
};
