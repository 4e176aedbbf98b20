#include "study/runs.h"

#include <inttypes.h>
#include <string.h>

#include "base/files.h"
#include "config/parse.h"
#include "config/print.h"
#include "run/report.h"
#include "run/run.h"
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
    if (number == 0) {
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

static HebbStatus run_point(const HebbJob *job, const HebbNode *values, HebbFolder *folder,
                            HebbStartMode mode) {
    HebbJob *point;
    HebbStatus status = hebb_team_agree(&folder->team, derive_point(job, values, &point));
    if (status == HEBB_OK)
        status = hebb_run(point, folder, mode);
    hebb_job_free(point);
    return status;
}

HebbStatus hebb_sweep_runs(const HebbJob *job, const HebbTeam *team, const char *path, HebbStartMode mode,
                           char **table) {
    const HebbNode *list = hebb_find(job->root, "sweep");
    HebbSweep sweep = {0};
    HebbText rows = {0};
    HebbStatus status =
        list ? hebb_sweep_read_list(job, list, &sweep)
             : hebb_fail_at(job->root->place,
                            "this job has no sweep; add one, such as sweep = { key = \"seed\"; values = [1, "
                            "2]; }, or for trials.sweep use \"hebbsim trials\"");
    for (int64_t point = 0; status == HEBB_OK && point < sweep.points; point++) {
        HebbNode *values = hebb_sweep_point(&sweep, point);
        status = check_point(job, values);
        hebb_node_free(values);
    }
    status = hebb_team_agree(team, status);
    for (int64_t point = 0; status == HEBB_OK && point < sweep.points; point++) {
        HebbNode *values = hebb_sweep_point(&sweep, point);
        char *name = hebb_format("%s/%" PRId64, path, point);
        HebbFolder folder = hebb_folder_at(team, name);
        status = run_point(job, values, &folder, mode);
        if (status == HEBB_OK)
            status =
                hebb_team_agree(team, team->rank == 0 ? add_row(&rows, &folder, point, values) : HEBB_OK);
        hebb_folder_close(&folder);
        free(name);
        hebb_node_free(values);
    }
    char *file = hebb_format("%s/sweep.csv", path);
    if (status == HEBB_OK)
        status = hebb_team_agree(team, team->rank == 0 ? hebb_replace_file(file, rows.data) : HEBB_OK);
    free(file);
    hebb_sweep_free(&sweep);
    *table = rows.data;
    return status;
}
