/* The table of commands, and those that are too short for a file of their own. */
#include <stdio.h>

#include "cli/command.h"
#include "config/key_table.h"
#include "run/export.h"
#include "run/report.h"
#include "run/run.h"
#include "run/spreadsheet.h"
#include "study/evolve.h"
#include "study/trials.h"

/* Loads the job, has `work` do it in the folder after -o, and prints the report. */
static HebbStatus work_on_job(const HebbOptions *options, HebbFolderWork work) {
    HebbJob *job;
    HebbFolder folder = hebb_folder_at(&options->team, options->output);
    HebbStatus status = hebb_job_load(&options->team, options->operands[0], options->settings, &job);
    if (status == HEBB_OK)
        status = hebb_report_outcome(&folder, work(job, &folder, options->mode));
    hebb_folder_close(&folder);
    hebb_job_free(job);
    return status;
}

static HebbStatus run(const HebbOptions *options) {
    return work_on_job(options, hebb_run);
}

static HebbStatus trials(const HebbOptions *options) {
    return work_on_job(options, hebb_trials);
}

static HebbStatus evolve(const HebbOptions *options) {
    return work_on_job(options, hebb_evolve);
}

static HebbStatus report(const HebbOptions *options) {
    char *text;
    const HebbStatus status = options->csv ? hebb_report_csv(options->operands[0], &text)
                                           : hebb_report(options->operands[0], options->json, &text);
    hebb_print_result(text);
    return status;
}

static HebbStatus export_network(const HebbOptions *options) {
    const HebbExport request = {options->operands[0], options->output, options->primitives, options->settings,
                                options->mode == HEBB_START_FORCE};
    return hebb_export(&options->team, &request);
}

static HebbStatus keys(const HebbOptions *options) {
    char *page;
    const HebbStatus status = hebb_key_reference(options->operands[0], &page);
    hebb_print_result(page);
    return status;
}

static HebbStatus kind(const HebbOptions *options) {
    HebbJob *job;
    const HebbStatus status = hebb_job_load(&options->team, options->operands[0], options->settings, &job);
    if (status == HEBB_OK)
        puts(hebb_job_kind_name(job->kind));
    hebb_job_free(job);
    return status;
}

extern const HebbCommand hebb_command_resume, hebb_command_replay, hebb_command_check, hebb_command_diff;

const HebbCommand *const hebb_commands[] = {
    &(const HebbCommand){.name = "run",
                         .usage = "JOB.cfg -o DIR [--resume | --force]",
                         .help = "Simulate a job",
                         .operands = 1,
                         .takes = HEBB_TAKES_JOB_OPTIONS,
                         .is_parallel = true,
                         .stops_cleanly = true,
                         .run = run},
    &hebb_command_resume,
    &(const HebbCommand){.name = "trials",
                         .usage = "JOB.cfg -o DIR [--resume | --force]",
                         .help = "Repeated trials, and sweeps of them",
                         .operands = 1,
                         .takes = HEBB_TAKES_JOB_OPTIONS,
                         .is_parallel = true,
                         .stops_cleanly = true,
                         .run = trials},
    &(const HebbCommand){.name = "evolve",
                         .usage = "JOB.cfg -o DIR [--resume | --force]",
                         .help = "Genetic search",
                         .operands = 1,
                         .takes = HEBB_TAKES_JOB_OPTIONS,
                         .is_parallel = true,
                         .stops_cleanly = true,
                         .run = evolve},
    &hebb_command_replay,
    &hebb_command_check,
    &(const HebbCommand){.name = "report",
                         .usage = "DIR [--json | --csv]",
                         .help = "Summarise a run, finished or not",
                         .operands = 1,
                         .takes = HEBB_TAKES_JSON | HEBB_TAKES_CSV,
                         .run = report},
    &hebb_command_diff,
    &(const HebbCommand){.name = "export",
                         .usage = "JOB.cfg|DIR -o FILE.h5",
                         .help = "Write cells and synapses as SONATA",
                         .operands = 1,
                         .takes =
                             HEBB_TAKES_OUTPUT | HEBB_TAKES_SET | HEBB_TAKES_FORCE | HEBB_TAKES_PRIMITIVES,
                         .is_parallel = true,
                         .run = export_network},
    &(const HebbCommand){.name = "keys",
                         .usage = "[common | MODEL]",
                         .help = "List the keys of a job file",
                         .optional_operands = 1,
                         .run = keys},
    &(const HebbCommand){.name = "kind",
                         .usage = "JOB.cfg",
                         .help = "Print the command that a job is written for",
                         .operands = 1,
                         .takes = HEBB_TAKES_SET,
                         .run = kind},
    NULL,
};
