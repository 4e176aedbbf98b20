#include "run/report.h"

#include <inttypes.h>
#include <string.h>

#include "config/model.h"
#include "config/print.h"
#include "io/checkpoint.h"
#include "io/results.h"
#include "io/summary.h"

static HebbShown count_of(const HebbNode *report, const char *path) {
    return hebb_show_count(hebb_get_int(report, path));
}

static void print_times(HebbText *text, const HebbNode *times) {
    double total = 0;
    for (int64_t i = 0; i < times->count; i++)
        total += times->children[i]->number.real;
    hebb_text_format(text, "time       %s, as a mean over the ranks\n", hebb_show_seconds(total).text);
    for (int64_t i = 0; i < times->count; i++) {
        const double seconds = times->children[i]->number.real;
        if (seconds > 0 || (i >= HEBB_TIME_UPDATE && i <= HEBB_TIME_WRITING))
            hebb_text_format(text, "  %-12s %11s %4.0f%%\n", times->children[i]->name,
                             hebb_show_seconds(seconds).text, total > 0 ? 100 * seconds / total : 0);
    }
}

static void print_populations(HebbText *text, const HebbNode *populations) {
    int width = 8;
    for (int64_t p = 0; p < populations->count; p++)
        width = (int)hebb_max(width, (int64_t)strlen(hebb_get_string(populations->children[p], "name")));
    for (int64_t p = 0; p < populations->count; p++) {
        const HebbNode *population = populations->children[p];
        hebb_text_format(text, "  %-*s %s from %s cells, at %.4g Hz\n", width,
                         hebb_get_string(population, "name"), count_of(population, "spikes").text,
                         count_of(population, "cells").text, hebb_get_real(population, "rate_hz"));
    }
}

static void print_counters(HebbText *text, const HebbNode *ranks) {
    hebb_text_format(text, "%-24s %19s %19s\n", "work in the last launch", "in all", "most on a rank");
    for (int64_t i = 0; i < ranks->children[0]->count; i++) {
        uint64_t total = 0;
        int64_t most = 0;
        for (int64_t rank = 0; rank < ranks->count; rank++) {
            total += (uint64_t)ranks->children[rank]->children[i]->number.whole;
            most = hebb_max(most, ranks->children[rank]->children[i]->number.whole);
        }
        if (most > 0)
            hebb_text_format(text, "  %-22s %19s %19s\n", ranks->children[0]->children[i]->name,
                             hebb_show_count((int64_t)total).text, hebb_show_count(most).text);
    }
}

static char *print_run(const HebbNode *report) {
    HebbText text = {0};
    const int64_t steps = hebb_get_int(report, "steps");
    hebb_text_format(&text, "run        %s: %s of %s steps\n",
                     hebb_get_bool(report, "complete") ? "complete" : "not complete",
                     count_of(report, "steps").text, count_of(report, "planned_steps").text);
    if (hebb_find(report, "cells"))
        hebb_text_format(&text, "network    %s primitives, %s cells\n", count_of(report, "primitives").text,
                         count_of(report, "cells").text);
    hebb_text_format(&text, "spikes     %s", count_of(report, "spikes").text);
    if (hebb_find(report, "cells") && steps > 0)
        hebb_text_format(&text, " (%.3g%% of the cells on a step)",
                         100 * hebb_get_real(report, "spikes") / hebb_get_real(report, "cells") /
                             (double)steps);
    hebb_text_append(&text, "\n", 1);
    if (hebb_find(report, "populations_first_step"))
        hebb_text_format(&text, "  from step %s, where these results begin:\n",
                         count_of(report, "populations_first_step").text);
    if (hebb_find(report, "populations"))
        print_populations(&text, hebb_get(report, "populations"));
    hebb_text_format(&text, "digest     %s\n", hebb_get_string(report, "digest"));
    if (hebb_find(report, "checkpoint_step"))
        hebb_text_format(&text, "checkpoint at step %s\n", count_of(report, "checkpoint_step").text);
    for (const HebbModel *const *model = hebb_models; *model; model++)
        if ((*model)->report)
            (*model)->report->print(&text, report);
    if (!hebb_find(report, "seconds"))
        return text.data;
    hebb_text_format(&text, "launch     %" PRId64 " ranks x %" PRId64 " threads; hebbsim %s, %s\n",
                     hebb_get_int(report, "ranks"), hebb_get_int(report, "threads"),
                     hebb_get_string(report, "hebbsim_version"), hebb_get_string(report, "build"));
    hebb_text_format(&text, "memory     %s in all, %s on the largest rank\n",
                     hebb_show_bytes(hebb_get_real(report, "peak_bytes")).text,
                     hebb_show_bytes(hebb_get_real(report, "peak_bytes_per_rank")).text);
    if (hebb_length(report, "counters") > 0)
        print_counters(&text, hebb_get(report, "counters"));
    print_times(&text, hebb_get(report, "seconds"));
    return text.data;
}

static bool read_latest_header(const HebbFolder *folder, HebbCheckpointHeader *header) {
    const HebbTeam alone = hebb_team_alone(1);
    return hebb_checkpoint_read_header(&alone, folder->files[HEBB_FILE_CHECKPOINT], header) == HEBB_OK ||
           hebb_checkpoint_read_header(&alone, folder->files[HEBB_FILE_PREVIOUS], header) == HEBB_OK;
}

/* A kill can leave the results unreadable until the resume. The checkpoint, or else the job, then says how
 * far the run has safely got. */
static HebbStatus summarise_without_results(const HebbFolder *folder, const HebbCheckpointHeader *header,
                                            HebbNode *report) {
    HebbJob *job = NULL;
    if (!header->job)
        hebb_job_load(&folder->team, folder->files[HEBB_FILE_JOB], (HebbSettings){0}, &job);
    if (!header->job && !job)
        return HEBB_BAD_INPUT;
    hebb_add_bool(report, "complete", false);
    hebb_add_int(report, "steps", header->progress.step);
    hebb_add_int(report, "planned_steps", (job ? job : header->job)->steps);
    hebb_add_int(report, "spikes", header->progress.spikes);
    hebb_add_string(report, "digest", hebb_show_digest(header->progress.digest).text);
    hebb_job_free(job);
    return HEBB_OK;
}

static HebbStatus report_run(const HebbFolder *folder, const HebbH5 *file, bool json, char **text) {
    HebbNode *report = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    HebbStatus status = file ? hebb_results_summarise(file, report) : HEBB_BAD_INPUT;
    if (status == HEBB_OK)
        status = hebb_summary_add(file, report);
    char *problem = hebb_copy_string(hebb_last_error());
    for (const HebbModel *const *model = hebb_models; *model && status == HEBB_OK; model++)
        if ((*model)->report)
            (*model)->report->add(file, report);
    HebbCheckpointHeader header;
    if (read_latest_header(folder, &header) && header.kind != HEBB_RUN)
        hebb_checkpoint_header_free(&header);
    if (status != HEBB_OK) {
        hebb_node_free(report);
        report = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
        status = summarise_without_results(folder, &header, report);
        if (status == HEBB_OK)
            hebb_warn("%s; this is how far the run has safely got", problem);
        else
            hebb_fail(status, "%s", problem);
    }
    if (header.job)
        hebb_add_int(report, "checkpoint_step", header.progress.step);
    hebb_add_string(report, "kind", "run");
    if (status == HEBB_OK)
        *text = json ? hebb_print_json(report) : print_run(report);
    hebb_checkpoint_header_free(&header);
    hebb_node_free(report);
    free(problem);
    return status;
}

HebbStatus hebb_report(const char *path, bool json, char **text) {
    const HebbTeam alone = hebb_team_alone(1);
    HebbFolder folder = hebb_folder_at(&alone, path);
    const bool is_file = hebb_h5_is_hdf5(path); /* a finished results.h5 stands alone */
    HebbH5 file = {0};
    char *kind = NULL;
    const char *results = is_file ? path : folder.files[HEBB_FILE_RESULTS];
    HebbStatus status = hebb_results_read(results, &file, &kind);
    *text = NULL;
    if (!is_file && !hebb_folder_holds_run(&folder)) {
        status = hebb_fail(HEBB_BAD_INPUT, "%s: found no run here; give the folder that followed -o", path);
    } else if (kind && strcmp(kind, "run") != 0) {
        *text = hebb_h5_get_text(&file, json ? "/summary/json" : "/summary/text");
        if (!*text)
            status = hebb_fail(HEBB_BAD_INPUT, "%s: damaged; resume the study to mend it", file.path);
    } else if (kind || !hebb_results_are_newer(results)) {
        status = report_run(&folder, kind ? &file : NULL, json, text);
    }
    free(kind);
    hebb_h5_close(&file);
    hebb_folder_close(&folder);
    return status;
}

HebbJobKind hebb_report_kind(const HebbFolder *folder, const HebbJob *job) {
    HebbJobKind kind = job->kind;
    char *name = NULL;
    HebbH5 file = {0};
    HebbCheckpointHeader header = {0};
    if (folder->team.rank == 0 &&
        hebb_results_read(folder->files[HEBB_FILE_RESULTS], &file, &name) == HEBB_OK)
        kind = strcmp(name, "trials") == 0   ? HEBB_TRIALS
               : strcmp(name, "evolve") == 0 ? HEBB_EVOLVE
                                             : HEBB_RUN;
    else if (folder->team.rank == 0 && read_latest_header(folder, &header) &&
             (uint64_t)header.kind < HEBB_JOB_KINDS)
        kind = (HebbJobKind)header.kind;
    hebb_checkpoint_header_free(&header);
    hebb_h5_close(&file);
    free(name);
    hebb_team_broadcast(&folder->team, &kind, sizeof kind);
    return kind;
}

HebbStatus hebb_report_check_kind(const HebbFolder *folder, const char *kind) {
    HebbH5 file = {0};
    char *found = NULL;
    HebbStatus status =
        folder->team.rank == 0 ? hebb_results_read(folder->files[HEBB_FILE_RESULTS], &file, &found) : HEBB_OK;
    if (found && strcmp(found, kind) != 0)
        status = hebb_fail(
            HEBB_BAD_INPUT,
            "%s: this folder is from \"hebbsim %s\"; go on with that command, or choose another folder",
            folder->path, found);
    else if (status != HEBB_OK && !hebb_results_are_newer(folder->files[HEBB_FILE_RESULTS]))
        status = HEBB_OK;
    free(found);
    hebb_h5_close(&file);
    return hebb_team_agree(&folder->team, status);
}

int64_t hebb_report_completed_steps(const HebbFolder *folder) {
    HebbH5 file = {0};
    char *kind = NULL;
    int64_t steps = 0;
    HebbNode *report = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    if (folder->team.rank == 0 &&
        hebb_results_read(folder->files[HEBB_FILE_RESULTS], &file, &kind) == HEBB_OK &&
        hebb_results_summarise(&file, report) == HEBB_OK && hebb_get_bool(report, "complete"))
        steps = hebb_get_int(report, "steps");
    hebb_node_free(report);
    free(kind);
    hebb_h5_close(&file);
    return hebb_team_max(&folder->team, steps);
}
