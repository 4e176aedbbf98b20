#include "study/runs.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/files.h"
#include "base/machine.h"
#include "config/json.h"
#include "config/parse.h"
#include "config/print.h"
#include "run/report.h"
#include "run/run.h"
#include "run/supervisor.h"
#include "study/sweep.h"

static HebbStatus derive_point(const HebbJob *job, const HebbNode *values, HebbJob **point) {
    HebbNode *edited = hebb_job_edit_without(job, hebb_get(job->root, "sweep"));
    HebbStatus status = HEBB_OK;
    *point = NULL;
    for (int64_t i = 0; i < values->count && status == HEBB_OK; i++)
        status = hebb_set_value(edited, values->children[i]->name, hebb_node_copy(values->children[i]));
    if (status == HEBB_OK)
        return hebb_job_derive(edited, point);
    hebb_node_free(edited);
    return status;
}

static HebbStatus check_point(const HebbJob *job, const HebbNode *values) {
    HebbJob *point;
    HebbPlan plan = {0};
    HebbStatus status = derive_point(job, values, &point);
    if (status == HEBB_OK)
        status = hebb_plan_read(point, &plan);
    hebb_plan_free(&plan);
    hebb_job_free(point);
    return status;
}

/* Call hebb_sweep_free even after a failure. */
static HebbStatus read_sweep(const HebbJob *job, HebbSweep *sweep) {
    const HebbNode *list = hebb_find(job->root, "sweep");
    *sweep = (HebbSweep){0};
    return list ? hebb_sweep_read_list(job, list, sweep)
                : hebb_fail_at(
                      job->root->place,
                      "this job has no sweep; add one, such as sweep = { key = \"seed\"; values = [1, "
                      "2]; }, or for trials.sweep use \"hebbsim trials\"");
}

static HebbStatus check_points(const HebbJob *job, HebbSweep *sweep) {
    HebbStatus status = read_sweep(job, sweep);
    for (int64_t point = 0; status == HEBB_OK && point < sweep->points; point++) {
        HebbNode *values = hebb_sweep_point(sweep, point);
        status = check_point(job, values);
        hebb_node_free(values);
    }
    return status;
}

HebbStatus hebb_sweep_check(const HebbJob *job, int64_t *points) {
    HebbSweep sweep;
    const HebbStatus status = check_points(job, &sweep);
    *points = sweep.points;
    hebb_sweep_free(&sweep);
    return status;
}

/* A number as it is, and anything else in job syntax, in quotes. */
static void put_value(HebbText *table, const HebbNode *value) {
    char *text = hebb_print_value(value);
    const char *quote = value->kind == HEBB_NODE_NUMBER ? "" : "\"";
    hebb_text_format(table, "%s", quote);
    for (const char *at = value->text ? value->text : text; *at; at++)
        hebb_text_format(table, "%c%s", *at, *at == '"' ? "\"" : "");
    hebb_text_format(table, "%s,", quote);
    free(text);
}

static HebbStatus add_row(HebbText *table, const HebbFolder *folder, int64_t number, const HebbNode *values) {
    char *report;
    const HebbStatus status = hebb_report_csv(folder->path, &report);
    if (status != HEBB_OK)
        return status;
    const size_t heading = strcspn(report, "\n") + 1;
    if (table->length == 0) {
        hebb_text_format(table, "\"point\",");
        for (int64_t i = 0; i < values->count; i++)
            hebb_text_format(table, "\"point.%s\",", values->children[i]->name);
        hebb_text_append(table, report, heading);
    }
    hebb_text_format(table, "%" PRId64 ",", number);
    for (int64_t i = 0; i < values->count; i++)
        put_value(table, values->children[i]);
    hebb_text_format(table, "%s", report + heading);
    free(report);
    return HEBB_OK;
}

static HebbStatus add_entry(HebbNode *list, const HebbFolder *folder, int64_t number,
                            const HebbNode *values) {
    char *report;
    const HebbStatus status = hebb_report(folder->path, true, &report);
    if (status != HEBB_OK)
        return status;
    HebbNode *entry = hebb_add_group(list, NULL);
    hebb_add_int(entry, "number", number);
    hebb_node_add(entry, "point", hebb_node_copy(values));
    hebb_node_add(entry, "report", hebb_json_read(report));
    free(report);
    return HEBB_OK;
}

static HebbStatus report_points(const HebbFolder *folder, const HebbSweep *sweep, bool json, char **text) {
    HebbNode *report = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    hebb_add_string(report, "kind", "sweep");
    hebb_add_int(report, "planned_points", sweep->points);
    HebbNode *entries = hebb_add_list(report, "points");
    HebbText table = {0};
    hebb_text_append(&table, "", 0);
    HebbStatus status = HEBB_OK;
    int64_t done = 0;
    for (int64_t point = 0; status == HEBB_OK && point < sweep->points; point++) {
        HebbFolder own = hebb_folder_of_point(folder, point);
        HebbNode *values = hebb_sweep_point(sweep, point);
        if (hebb_report_completed_steps(&own) > 0) {
            status = json ? add_entry(entries, &own, point, values) : add_row(&table, &own, point, values);
            done++;
        }
        hebb_node_free(values);
        hebb_folder_close(&own);
    }
    hebb_add_bool(report, "complete", done == sweep->points);
    if (status == HEBB_OK)
        *text = json ? hebb_print_json(report) : hebb_copy_string(table.data);
    if (status == HEBB_OK && done < sweep->points)
        hebb_note("%s: %" PRId64 " of the sweep's %" PRId64 " points are complete", folder->path, done,
                  sweep->points);
    free(table.data);
    hebb_node_free(report);
    return status;
}

HebbStatus hebb_sweep_report(const char *path, bool json, char **text) {
    const HebbTeam alone = hebb_team_alone(1);
    HebbFolder folder = hebb_folder_at(&alone, path);
    HebbSweep sweep = {0};
    HebbJob *job;
    *text = NULL;
    HebbStatus status = hebb_job_load(&alone, folder.files[HEBB_FILE_JOB], (HebbSettings){0}, &job);
    if (status == HEBB_OK)
        status = read_sweep(job, &sweep);
    if (status == HEBB_OK)
        status = report_points(&folder, &sweep, json, text);
    hebb_sweep_free(&sweep);
    hebb_job_free(job);
    hebb_folder_close(&folder);
    return status;
}

/* Of the points that are complete, or with `is_empty` of none. */
static HebbStatus write_table(const HebbFolder *folder, bool is_empty) {
    if (folder->team.rank != 0)
        return hebb_team_agree(&folder->team, HEBB_OK);
    char *path = hebb_format("%s/" HEBB_SWEEP_TABLE, folder->path), *table = NULL;
    HebbStatus status = is_empty ? HEBB_OK : hebb_sweep_report(folder->path, false, &table);
    if (status == HEBB_OK)
        status = hebb_replace_file(path, table ? table : "");
    free(table);
    free(path);
    return hebb_team_agree(&folder->team, status);
}

/* All go at once, or a resume would take the old runs for the new sweep's. */
static HebbStatus clear_points(const HebbFolder *folder) {
    HebbStatus status = HEBB_OK;
    bool holds_run = true;
    for (int64_t point = 0; holds_run && status == HEBB_OK; point++) {
        HebbFolder own = hebb_folder_of_point(folder, point);
        holds_run = hebb_folder_holds_run(&own);
        if (holds_run)
            status = hebb_folder_claim(&own);
        if (holds_run && status == HEBB_OK)
            status = hebb_folder_clear(&own);
        if (holds_run && status == HEBB_OK)
            hebb_folder_remove(&own, HEBB_FILE_JOB);
        hebb_folder_close(&own);
    }
    return status;
}

static HebbStatus check_resumable(const HebbFolder *folder, const HebbJob *job) {
    HebbJob *before;
    HebbStatus status =
        hebb_job_load(&folder->team, folder->files[HEBB_FILE_JOB], (HebbSettings){0}, &before);
    if (status == HEBB_OK)
        status = hebb_job_check_resumable(before, job, false, folder->path);
    hebb_job_free(before);
    return status;
}

static HebbStatus begin(HebbFolder *folder, const HebbJob *job, HebbStartMode mode) {
    HebbStatus status = hebb_folder_claim(folder);
    if (status != HEBB_OK)
        return status;
    const bool holds_sweep = hebb_folder_holds_sweep(folder),
               resumes = holds_sweep && mode == HEBB_START_RESUME;
    if (resumes)
        status = check_resumable(folder, job);
    else if (mode != HEBB_START_FORCE && hebb_folder_holds_run(folder))
        status = hebb_fail(
            HEBB_BAD_INPUT,
            "%s: a %s already exists in this folder; add %s--force to replace it, or choose another",
            folder->path, holds_sweep ? "sweep" : "run", holds_sweep ? "--resume to go on with it or " : "");
    else if (holds_sweep)
        status = clear_points(folder);
    if (status == HEBB_OK && !resumes)
        status = write_table(folder, true);
    return status == HEBB_OK ? hebb_begin_in_folder(folder, job, !resumes) : status;
}

/* A short run can end with no chance to stop, so the sweep looks between its points too. */
static bool should_stop(HebbSupervisor *supervisor, int64_t done) {
    int64_t stop, checkpoint;
    supervisor->last_round = hebb_clock(); /* a long point keeps to the time limit by itself */
    hebb_supervisor_vote(supervisor, done, &stop, &checkpoint);
    return hebb_team_max(&supervisor->folder->team, stop);
}

static HebbStatus run_point(const HebbJob *job, const HebbSweep *sweep, int64_t number,
                            const HebbFolder *folder, HebbStartMode mode, bool *was_complete) {
    HebbFolder own = hebb_folder_of_point(folder, number);
    HebbNode *values = hebb_sweep_point(sweep, number);
    HebbJob *point;
    HebbStatus status = hebb_team_agree(&folder->team, derive_point(job, values, &point));
    *was_complete = status == HEBB_OK && hebb_report_completed_steps(&own) == point->steps;
    if (status == HEBB_OK)
        status = hebb_run(point, &own, mode);
    if (status == HEBB_STOPPED) /* the run's own advice, after its semicolon, would finish just this point */
        hebb_fail(status, "point %" PRId64 " %.*s; go on with the whole sweep: hebbsim resume \"%s\"", number,
                  (int)strcspn(hebb_last_error(), ";"), hebb_last_error(), folder->path);
    hebb_job_free(point);
    hebb_node_free(values);
    hebb_folder_close(&own);
    return status;
}

static HebbStatus run_points(const HebbJob *job, const HebbSweep *sweep, const HebbFolder *folder,
                             HebbStartMode mode) {
    HebbSupervisor supervisor = hebb_supervisor_start(folder, job, "point", 0, sweep->points, 0);
    supervisor.next_display = INFINITY; /* the points show their own progress */
    HebbStatus status = HEBB_OK;
    int64_t done = 0;
    for (bool stops = false; status == HEBB_OK && done < sweep->points && !stops; done++) {
        bool was_complete;
        status = run_point(job, sweep, done, folder, mode, &was_complete);
        stops = status == HEBB_OK && !was_complete && should_stop(&supervisor, done + 1);
    }
    if (status == HEBB_STOPPED)
        hebb_folder_remove(folder, HEBB_FILE_STOP);
    return hebb_supervisor_finish(&supervisor, done, status);
}

HebbStatus hebb_sweep_runs(const HebbJob *job, HebbFolder *folder, HebbStartMode mode) {
    HebbSweep sweep;
    HebbStatus status = hebb_team_agree(&folder->team, check_points(job, &sweep));
    if (status == HEBB_OK)
        status = begin(folder, job, mode);
    if (status == HEBB_OK)
        status = run_points(job, &sweep, folder, mode);
    hebb_sweep_free(&sweep);
    return status == HEBB_OK ? write_table(folder, false) : status;
}
