/* Adds `assemblies` to the report of a program's run: a list of {name, active}, where `active` lists [first,
 * last] steps. */

#include <inttypes.h>
#include <string.h>

#include "io/results.h"
#include "models/programs/program.h"
#include "run/report.h"

enum { SHOWN_ASSEMBLIES = 40, SHOWN_PERIODS = 10 };

/* NULL unless the run has a program. Other jobs may be very long, and are not parsed. */
static HebbJob *read_program_job(const HebbH5 *file) {
    char *text = hebb_h5_get_text(file, "/job");
    HebbJob *job = NULL;
    if (text && strstr(text, "\nprogram ="))
        hebb_job_parse(text, file->path, (HebbSettings){0}, &job);
    free(text);
    if (job && hebb_find(job->root, "program"))
        return job;
    hebb_job_free(job);
    return NULL;
}

/* Rows come in the order of their steps, so a step either extends the last period or starts a new one. */
static void mark_active(HebbNode *periods, int64_t step) {
    HebbNode *last = periods->count > 0 ? periods->children[periods->count - 1]->children[1] : NULL;
    if (last && last->number.whole == step - 1) {
        last->number.whole = step;
        last->number.real = (double)step;
        return;
    }
    HebbNode *period = hebb_add_list(periods, NULL);
    hebb_add_int(period, NULL, step);
    hebb_add_int(period, NULL, step);
}

typedef struct {
    HebbNode *assemblies;
    int64_t steps, quorum;
} Timeline;

/* A run that is under way may have written rows beyond the `steps` that it vouches for. */
static bool take_row(void *context, int64_t step, int64_t primitive, int64_t count) {
    const Timeline *timeline = context;
    const bool is_sound = primitive >= 0 && primitive < timeline->assemblies->count && step >= 0;
    if (is_sound && step < timeline->steps && count >= timeline->quorum)
        mark_active(hebb_find(timeline->assemblies->children[primitive], "active"), step);
    return is_sound;
}

static void read_timeline(const HebbH5 *file, HebbNode *report) {
    HebbJob *job = read_program_job(file);
    if (job && hebb_get_bool(job->root, "record.activity")) {
        const HebbNode *names = hebb_get(job->root, "network.names");
        HebbNode *assemblies = hebb_add_list(report, "assemblies");
        for (int64_t i = 0; i < names->count; i++) {
            HebbNode *assembly = hebb_add_group(assemblies, NULL);
            hebb_add_string(assembly, "name", names->children[i]->text);
            hebb_add_list(assembly, "active");
        }
        if (!hebb_results_read_activity(
                file, take_row,
                &(Timeline){assemblies, hebb_get_int(report, "steps"), hebb_assemblies_quorum(job->root)})) {
            hebb_warn("%s: its activity cannot be read, so the assemblies are not listed", file->path);
            hebb_node_remove(report, "assemblies");
        }
    }
    hebb_job_free(job);
}

static void print_periods(HebbText *text, const HebbNode *periods) {
    for (int64_t i = 0; i < hebb_min(periods->count, SHOWN_PERIODS); i++) {
        const int64_t first = hebb_get_int(periods->children[i], "0"),
                      last = hebb_get_int(periods->children[i], "1");
        hebb_text_format(text, "%s%" PRId64, i > 0 ? ", " : "", first);
        if (last > first)
            hebb_text_format(text, "-%" PRId64, last);
    }
    if (periods->count > SHOWN_PERIODS)
        hebb_text_format(text, ", ... (%s times in all)", hebb_show_count(periods->count).text);
    hebb_text_format(text, "%s\n", periods->count == 0 ? "never" : "");
}

static void print_timeline(HebbText *text, const HebbNode *report) {
    const HebbNode *assemblies = hebb_find(report, "assemblies");
    if (!assemblies)
        return;
    hebb_text_format(text, "active     on these steps\n");
    for (int64_t i = 0; i < hebb_min(assemblies->count, SHOWN_ASSEMBLIES); i++) {
        hebb_text_format(text, "  %-12s ", hebb_get_string(assemblies->children[i], "name"));
        print_periods(text, hebb_get(assemblies->children[i], "active"));
    }
    if (assemblies->count > SHOWN_ASSEMBLIES)
        hebb_text_format(text, "  ... and %s more assemblies, which report --json lists\n",
                         hebb_show_count(assemblies->count - SHOWN_ASSEMBLIES).text);
}

const HebbReportPart hebb_timeline = {read_timeline, print_timeline};
