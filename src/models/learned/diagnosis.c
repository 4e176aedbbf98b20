/* Adds `diagnosis` to the report of a run of fatiguing cells, if its activity is dying or running away. */
#include <string.h>

#include "io/results.h"
#include "run/report.h"

enum {
    IGNITION_SHARE =
        15,           /* a primitive ignites when one in so many of its cells fire: the thesis's 10 of 150 */
    FREE_STEPS = 5,   /* that a network must have run without input, before it can be called dying */
    SILENT_STEPS = 3, /* which is longer than the rhythm of an assembly */
    LEAST_COMPOUND = 3,
    LONGEST_JOB = 1 << 24 /* in bytes; a longer one would make the report slow */
};

typedef struct {
    int64_t ignition;
    int64_t first_late, end; /* the last tenth of the steps that are judged */
    int64_t step, ignited;   /* the latest step on which any primitive ignited, or -1; and how many did */
    int64_t most, most_step; /* the same, for the late step on which most did */
} Watch;

static bool take_row(void *context, int64_t step, int64_t primitive, int64_t count) {
    (void)primitive;
    Watch *watch = context;
    if (step >= watch->end || count < watch->ignition)
        return true;
    watch->ignited = step == watch->step ? watch->ignited + 1 : 1;
    watch->step = step;
    if (step >= watch->first_late && watch->ignited > watch->most) {
        watch->most = watch->ignited;
        watch->most_step = step;
    }
    return true;
}

static int64_t count_primitives(const HebbNetwork *network, const HebbRanges *cells) {
    int64_t count = 0, last = -1;
    for (const HebbRange *range = cells->ranges; range < HEBB_END(cells->ranges, cells->count); range++) {
        const int64_t first = hebb_max(hebb_cell_primitive(network, range->first), last + 1);
        last = hebb_cell_primitive(network, range->end - 1);
        count += last + 1 - first;
    }
    return count;
}

/* The most primitives that the job's input could account for. */
static int64_t count_expected(const HebbNetwork *network, const HebbSchedule *schedule) {
    int64_t stimulated = 0;
    for (int64_t i = 0; i < schedule->presentation_count; i++)
        stimulated = hebb_max(stimulated, count_primitives(network, &schedule->presentations[i].early) +
                                              count_primitives(network, &schedule->presentations[i].late));
    for (int64_t i = 0; i < schedule->stimulus_count; i++)
        stimulated += count_primitives(network, schedule->stimuli[i].cells);
    return 2 * hebb_max(stimulated, hebb_max(network->layout.max_members, LEAST_COMPOUND));
}

/* Gives the step at which input last ended. If that was in training, which may clear all activity, `*end`
 * goes back to the end of a presentation. */
static int64_t find_last_input(const HebbSchedule *schedule, int64_t *end) {
    int64_t last = 0, delay = 0;
    for (int64_t i = 0; i < schedule->stimulus_count; i++)
        if (schedule->stimuli[i].steps.first < *end)
            last = hebb_max(last, schedule->stimuli[i].steps.end);
    if (schedule->presentation_count == 0 || last > schedule->training.steps.end)
        return last;
    for (int64_t i = 0; i < schedule->presentation_count; i++)
        if (schedule->presentations[i].late.count > 0)
            delay = hebb_max(delay, schedule->presentations[i].delay);
    const int64_t length = schedule->presentation_steps,
                  presented = hebb_min(*end, schedule->training.steps.end) / length * length;
    if (schedule->clears || *end < schedule->training.steps.end)
        *end = presented;
    return hebb_max(last, presented - length + delay + schedule->stimulus_steps);
}

static void diagnose(const HebbH5 *file, const HebbNetwork *network, const HebbSchedule *schedule,
                     HebbNode *report) {
    Watch watch = {hebb_divide_up(network->cells, IGNITION_SHARE), .end = hebb_get_int(report, "steps"),
                   .step = -1};
    const int64_t last_input = find_last_input(schedule, &watch.end);
    watch.first_late = watch.end - hebb_divide_up(watch.end, 10);
    const bool is_noisy =
        4 * schedule->spontaneous.probability * (double)network->cells > (double)watch.ignition;
    if (is_noisy || schedule->spike_file_count > 0 || network->columns > 0 ||
        !hebb_results_read_activity(file, take_row, &watch))
        return;
    if (watch.most > count_expected(network, schedule)) {
        hebb_add_string(report, "diagnosis", "running away");
        hebb_add_int(report, "diagnosis_step", watch.most_step);
    } else if (last_input + FREE_STEPS <= watch.end && watch.step >= 0 &&
               watch.step < watch.end - SILENT_STEPS) {
        hebb_add_string(report, "diagnosis", "dying");
        hebb_add_int(report, "diagnosis_step", watch.step);
    }
}

static void add_diagnosis(const HebbH5 *file, HebbNode *report) {
    char *text = hebb_h5_get_text(file, "/job");
    HebbJob *job = NULL;
    HebbPlan plan = {0};
    if (text && strlen(text) < LONGEST_JOB && strstr(text, "\"flif\"") &&
        hebb_job_parse(text, file->path, (HebbSettings){0}, &job) == HEBB_OK && !job->has_populations &&
        hebb_is(job->root, "cell.model", "flif") && hebb_get_bool(job->root, "record.activity") &&
        hebb_plan_read(job, &plan) == HEBB_OK)
        diagnose(file, &plan.network, &plan.schedule, report);
    hebb_plan_free(&plan);
    hebb_job_free(job);
    free(text);
}

static void print_diagnosis(HebbText *text, const HebbNode *report) {
    if (hebb_find(report, "diagnosis"))
        hebb_text_format(text, "diagnosis  %s step %s; see Tuning in the manual\n",
                         hebb_is(report, "diagnosis", "dying")
                             ? "dying: no primitive ignites after"
                             : "running away: far more primitives than were stimulated ignite on",
                         hebb_show_count(hebb_get_int(report, "diagnosis_step")).text);
}

const HebbReportPart hebb_diagnosis = {add_diagnosis, print_diagnosis};
