#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/files.h"
#include "cli/command.h"
#include "config/print.h"
#include "run/report.h"
#include "run/sizing.h"
#include "study/evolve.h"
#include "study/runs.h"
#include "study/trials.h"

static HebbShown bytes_of(const HebbNode *report, const char *key) {
    return hebb_show_bytes(hebb_get_real(report, key));
}

static HebbShown count_of(const HebbNode *report, const char *key) {
    const HebbNumber number = hebb_get(report, key)->number;
    return number.is_whole ? hebb_show_count(number.whole) : hebb_show_real(number.real);
}

static void print_faults(const HebbNode *faults, const char *label) {
    enum { SHOWN = 10 };
    const HebbNode *first = hebb_get(faults, "first");
    if (first->count > 0)
        printf("%-11s%s:", label, count_of(faults, "count").text);
    for (int64_t i = 0; i < hebb_min(first->count, SHOWN); i++) {
        char *members = hebb_print_value(first->children[i]);
        printf(" %s", members);
        free(members);
    }
    if (first->count > 0)
        puts(first->count > SHOWN ? " ..." : "");
}

static void print_populations(const HebbNode *list) {
    for (int64_t i = 0; i < list->count; i++) {
        const HebbNode *item = list->children[i];
        printf("  %-8s %s %s cells in %s primitives\n", hebb_get_string(item, "name"),
               count_of(item, "cells").text, hebb_get_string(item, "model"),
               count_of(item, "primitives").text);
    }
}

static void print_projections(const HebbNode *list) {
    for (int64_t i = 0; i < list->count; i++) {
        const HebbNode *item = list->children[i];
        printf("  %-8s %s from %s to %s (%s), %s", hebb_get_string(item, "name"),
               hebb_show_count((int64_t)fmin(hebb_get_real(item, "synapses"), 9e18)).text,
               hebb_get_string(item, "from"), hebb_get_string(item, "to"), hebb_get_string(item, "rule"),
               hebb_is(item, "form", "generated") ? "generated" : "stored in rows");
        if (!hebb_is(item, "learning", "none"))
            printf(", learning by the rule %s", hebb_get_string(item, "learning"));
        putchar('\n');
    }
}

static void print_sizes(const char *path, const HebbNode *report) {
    const bool is_sound =
        hebb_get_int(report, "conflicts.count") + hebb_get_int(report, "false_compounds.count") == 0;
    printf("%s is valid\n", path);
    printf("network    %s primitives, %s cells\n", count_of(report, "primitives").text,
           count_of(report, "cells").text);
    print_populations(hebb_get(report, "populations"));
    printf("synapses   about %s, of which %s are stored\n", count_of(report, "synapses").text,
           count_of(report, "stored_synapses").text);
    print_projections(hebb_get(report, "projections"));
    printf("compounds  %s, with %s (search: %s)\n", count_of(report, "compounds").text,
           is_sound ? "no conflicts or false compounds" : "these conflicts and false compounds",
           hebb_get_string(report, "search"));
    print_faults(hebb_get(report, "conflicts"), "conflicts");
    print_faults(hebb_get(report, "false_compounds"), "false");
    if (hebb_find(report, "trials"))
        printf("trials     %s in all\n", count_of(report, "trials").text);
    if (hebb_find(report, "points"))
        printf("sweep      %s points; these sizes are for the job without their values\n",
               count_of(report, "points").text);
    printf("partition  %s on %s ranks: balance %.3f, cut share %.3g%%\n",
           hebb_get_string(report, "partition"), count_of(report, "ranks").text,
           hebb_get_real(report, "balance"), 100 * hebb_get_real(report, "cut_share"));
    printf("memory     %s on each rank, with every cell active\n", bytes_of(report, "bytes_per_rank").text);
    if (hebb_get_real(report, "learned_bytes") > 0)
        printf("learning   up to %s more in all, if every weight changes\n",
               bytes_of(report, "learned_bytes").text);
    printf("traffic    up to %s between the ranks on a step\n",
           bytes_of(report, "traffic_bytes_per_step").text);
    printf("output     up to %s; a checkpoint takes up to %s\n", bytes_of(report, "output_bytes").text,
           bytes_of(report, "checkpoint_bytes").text);
}

/* After a space, and in quotes that the shell takes off. */
static void print_argument(const char *text) {
    fputs(" \"", stdout);
    for (; *text; text++)
        printf("%s%c", strchr("\"$`\\", *text) ? "\\" : "", *text);
    putchar('"');
}

/* `resumed` is NULL for a job file. The script asks the job for its command, which need not be the one that
 * made the folder: a job with trials may have been given to `run`. */
static void print_submission(const HebbOptions *options, const HebbJob *job, const HebbFolder *resumed,
                             const HebbNode *report) {
    fputs("submit     ", stdout);
    if (resumed) {
        const char *command =
            hebb_folder_holds_sweep(resumed) ? "sweep" : hebb_job_kind_name(hebb_report_kind(resumed, job));
        if (strcmp(command, hebb_command_for(job)) != 0)
            printf("HEBBSIM_COMMAND=%s ", command);
    }
    printf("sbatch %s jobs/slurm/run.sbatch", hebb_get_string(report, "sbatch"));
    print_argument(resumed ? resumed->files[HEBB_FILE_JOB] : options->operands[0]);
    if (resumed)
        print_argument(resumed->path);
    else
        fputs(" DIR", stdout);
    for (int i = 0; i < options->settings.count; i++) {
        fputs(" --set", stdout);
        print_argument(options->settings.items[i]);
    }
    putchar('\n');
}

static HebbStatus check(const HebbOptions *options) {
    const char *path = options->operands[0];
    HebbFolder folder = hebb_folder_at(&options->team, path);
    const bool is_sweep = hebb_folder_holds_sweep(&folder),
               is_run = !is_sweep && hebb_is_folder(path) && hebb_folder_holds_run(&folder);
    int64_t points = 0;
    HebbJob *job;
    HebbStudySize study = {0};
    HebbNode *report = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    HebbStatus status = is_run ? hebb_load_folder_job(&folder, options->settings, &job)
                               : hebb_job_load(&options->team, is_sweep ? folder.files[HEBB_FILE_JOB] : path,
                                               options->settings, &job);
    /* A fault of the job itself is named before any that a study finds in a case. */
    HebbStatus of_study = HEBB_OK;
    if (status == HEBB_OK && (is_sweep || strcmp(hebb_command_for(job), "sweep") == 0))
        of_study = hebb_sweep_check(job, &points);
    else if (status == HEBB_OK && job->kind == HEBB_EVOLVE)
        of_study = hebb_evolve_check(job, &study);
    else if (status == HEBB_OK && job->kind == HEBB_TRIALS)
        of_study = hebb_trials_check(job, &study);
    char *message = hebb_copy_string(hebb_last_error());
    if (status == HEBB_OK)
        status = hebb_size_job(job, is_run ? &folder : NULL, (int)options->ranks, study.bytes, report);
    if (status == HEBB_OK && of_study != HEBB_OK)
        status = hebb_fail(of_study, "%s", message);
    if (study.trials > 0)
        hebb_add_real(report, "trials", study.trials);
    if (points > 0)
        hebb_add_int(report, "points", points);
    if (status == HEBB_OK && options->json) {
        hebb_print_result(hebb_print_json(report));
    } else if (status == HEBB_OK) {
        print_sizes(path, report);
        print_submission(options, job, is_run || is_sweep ? &folder : NULL, report);
    }
    free(message);
    hebb_node_free(report);
    hebb_job_free(job);
    hebb_folder_close(&folder);
    return status;
}

const HebbCommand hebb_command_check = {
    .name = "check",
    .usage = "JOB.cfg|DIR [--ranks N] [--json]",
    .help = "Validate and size a job, or a resume, without running it",
    .operands = 1,
    .takes = HEBB_TAKES_SET | HEBB_TAKES_RANKS | HEBB_TAKES_JSON,
    .run = check,
};
