/* The table of commands, and those that are too short for a file of their own. */
#include <stdio.h>

#include "base/files.h"
#include "cli/command.h"
#include "config/keys.h"
#include "run/branch.h"
#include "run/export.h"
#include "run/replay.h"
#include "run/report.h"
#include "run/run.h"
#include "study/evolve.h"
#include "study/runs.h"
#include "study/trials.h"

typedef HebbStatus (*FolderWork)(const HebbJob *job, HebbFolder *folder, HebbStartMode mode);

/* For one process. A sweep's report is a table, so it is CSV unless it is JSON. */
static HebbStatus print_report(const char *path, bool json, bool csv) {
    const HebbTeam alone = hebb_team_alone(1);
    HebbFolder folder = hebb_folder_at(&alone, path);
    char *text = NULL;
    const HebbStatus status = hebb_folder_holds_sweep(&folder) ? hebb_sweep_report(path, json, &text)
                              : csv                            ? hebb_report_csv(path, &text)
                                                               : hebb_report(path, json, &text);
    hebb_print_result(text);
    hebb_folder_close(&folder);
    return status;
}

/* Prints the folder's report on rank 0 if `status` is HEBB_OK. */
static HebbStatus report_outcome(const HebbFolder *folder, HebbStatus status) {
    if (status != HEBB_OK)
        return status;
    if (folder->team.rank == 0)
        status = print_report(folder->path, false, false);
    return hebb_team_agree(&folder->team, status);
}

/* Loads the job, has `work` do it in the folder after -o, and prints the report. */
static HebbStatus work_on_job(const HebbOptions *options, FolderWork work) {
    HebbJob *job;
    HebbFolder folder = hebb_folder_at(&options->team, options->output);
    HebbStatus status = hebb_job_load(&options->team, options->operands[0], options->settings, &job);
    if (status == HEBB_OK)
        status = report_outcome(&folder, work(job, &folder, options->mode));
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

static HebbStatus sweep(const HebbOptions *options) {
    return work_on_job(options, hebb_sweep_runs);
}

static HebbStatus evolve(const HebbOptions *options) {
    return work_on_job(options, hebb_evolve);
}

static HebbStatus resume(const HebbOptions *options) {
    HebbFolder folder = hebb_folder_at(&options->team, options->operands[0]);
    HebbJob *job;
    const bool is_sweep = hebb_folder_holds_sweep(&folder);
    HebbStatus status =
        is_sweep ? hebb_job_load(&folder.team, folder.files[HEBB_FILE_JOB], options->settings, &job)
                 : hebb_load_folder_job(&folder, options->settings, &job);
    if (status == HEBB_OK) {
        static const FolderWork works[HEBB_JOB_KINDS] = {hebb_run, hebb_trials, hebb_evolve};
        const FolderWork work = is_sweep ? hebb_sweep_runs : works[hebb_report_kind(&folder, job)];
        status = report_outcome(&folder, work(job, &folder, HEBB_START_RESUME));
    }
    hebb_job_free(job);
    hebb_folder_close(&folder);
    return status;
}

static HebbStatus branch(const HebbOptions *options) {
    HebbFolder folder = hebb_folder_at(&options->team, options->output);
    const HebbStatus status =
        report_outcome(&folder, hebb_branch(options->operands[0], options->settings, &folder, options->mode));
    hebb_folder_close(&folder);
    return status;
}

static HebbStatus replay_log(const HebbOptions *options, const HebbFolder *steered) {
    if (options->settings.count > 0 || options->mode == HEBB_START_RESUME)
        return hebb_fail(
            HEBB_BAD_INPUT,
            "the replay of a log takes no --set or --resume; for a study's trial, give --trial N");
    return hebb_log_replay(steered, options->output, options->mode == HEBB_START_FORCE);
}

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
    if (status == HEBB_OK && options->trial < 0)
        status = report_outcome(&folder, replay_log(options, &study));
    else if (status == HEBB_OK)
        status = hebb_trials_replay(job, &options->team, options->trial, options->settings, &trial);
    if (status == HEBB_OK && trial)
        status = report_outcome(&folder, hebb_run(trial, &folder, options->mode));
    hebb_job_free(trial);
    hebb_job_free(job);
    hebb_folder_close(&folder);
    hebb_folder_close(&study);
    return status;
}

static HebbStatus report(const HebbOptions *options) {
    return print_report(options->operands[0], options->json, options->csv);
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
        puts(hebb_command_for(job));
    hebb_job_free(job);
    return status;
}

extern const HebbCommand hebb_command_check, hebb_command_diff;

const HebbCommand *const hebb_commands[] = {
    &(const HebbCommand){.name = "run",
                         .usage = "JOB.cfg -o DIR [--resume | --force]",
                         .help = "Simulate a job",
                         .operands = 1,
                         .takes = HEBB_TAKES_JOB_OPTIONS,
                         .is_parallel = true,
                         .stops_cleanly = true,
                         .run = run},
    &(const HebbCommand){.name = "resume",
                         .usage = "DIR [--steps N]",
                         .help = "Go on from a checkpoint, on any number of ranks",
                         .operands = 1,
                         .takes = HEBB_TAKES_SET | HEBB_TAKES_STEPS,
                         .is_parallel = true,
                         .stops_cleanly = true,
                         .run = resume},
    &(const HebbCommand){.name = "branch",
                         .usage = "DIR -o NEW [--set KEY=VALUE]...",
                         .help = "Go on from a checkpoint as a new run, with changes",
                         .operands = 1,
                         .takes = HEBB_TAKES_JOB_OPTIONS | HEBB_TAKES_STEPS,
                         .is_parallel = true,
                         .stops_cleanly = true,
                         .run = branch},
    &(const HebbCommand){.name = "sweep",
                         .usage = "JOB.cfg -o DIR [--resume | --force]",
                         .help = "A run for each point of the job's sweep",
                         .operands = 1,
                         .takes = HEBB_TAKES_JOB_OPTIONS,
                         .is_parallel = true,
                         .stops_cleanly = true,
                         .run = sweep},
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
    &(const HebbCommand){.name = "replay",
                         .usage = "DIR [--trial N] -o NEW",
                         .help = "Repeat one trial as a run, or what a script did to a run",
                         .operands = 1,
                         .takes = HEBB_TAKES_JOB_OPTIONS | HEBB_TAKES_TRIAL,
                         .is_parallel = true,
                         .stops_cleanly = true,
                         .run = replay},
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
