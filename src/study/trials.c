#include "study/trials.h"

#include <inttypes.h>
#include <string.h>

#include "config/limits.h"
#include "config/parse.h"
#include "config/print.h"
#include "run/sizing.h"
#include "study/sweep.h"

#define ENTRY_BYTES 3000 /* of one case in the report */

/* Rows are in order of point, then case, then trial. */
typedef struct {
    HebbSweep sweep;
    HebbCondition *conditions;
    int64_t cases, condition_count, each, width;
    double bytes;
    HebbRunner runner;
} Trials;

static HebbStatus create_condition(Trials *trials, const HebbJob *job, int64_t index) {
    HebbCondition *condition = &trials->conditions[index];
    HebbNode *values = hebb_sweep_point(&trials->sweep, index / trials->cases);
    HebbStatus status = hebb_condition_create(condition, job, values, index % trials->cases, &trials->runner);
    if (status == HEBB_OK)
        status = hebb_condition_require_study(condition, trials->conditions[0].study,
                                              hebb_condition_width(trials->conditions));
    if (status == HEBB_OK)
        status = hebb_team_agree(&trials->runner.team, hebb_condition_try_files(condition));
    if (status != HEBB_OK && values->count > 0) {
        char *point = hebb_print_value(values);
        status = hebb_fail(status, "%s (at the sweep's point %s)", hebb_last_error(), point);
        free(point);
    }
    hebb_node_free(values);
    return status;
}

static HebbStatus open_trials(Trials *trials, const HebbJob *job, const HebbTeam *team) {
    const HebbNode *given = hebb_find(job->root, "trials");
    *trials = (Trials){.cases = hebb_case_count(job), .runner = hebb_runner_create(team)};
    if (!given)
        return hebb_fail_at(job->root->place, "this job has no trials; add a group such as trials = { count "
                                              "= 1000; };, or use \"hebbsim run\"");
    trials->each = job->trials.count;
    HebbStatus status = hebb_sweep_read(job, &trials->sweep);
    if (status != HEBB_OK)
        return status;
    if ((double)trials->sweep.points * (double)trials->cases * (double)trials->each > HEBB_MAX_TRIALS)
        return hebb_fail_at(
            given->place,
            "the study has more than %.0e trials, which is the limit; split it into several jobs",
            HEBB_MAX_TRIALS);
    trials->condition_count = trials->sweep.points * trials->cases;
    trials->conditions = hebb_allocate(trials->condition_count, sizeof *trials->conditions);
    status = create_condition(trials, job, 0);
    if (status != HEBB_OK)
        return status;
    trials->width = hebb_condition_width(trials->conditions);
    trials->bytes = (double)trials->condition_count *
                    (hebb_job_bytes(trials->conditions->job) + sizeof(HebbCondition) + ENTRY_BYTES +
                     hebb_campaign_row_bytes((double)trials->each, trials->width));
    status = hebb_campaign_check_memory(job, trials->bytes, trials->runner.rank_memory);
    for (int64_t i = 1; i < trials->condition_count && status == HEBB_OK; i++)
        status = create_condition(trials, job, i);
    return status;
}

static void close_trials(Trials *trials) {
    hebb_runner_free(&trials->runner);
    for (int64_t i = 0; i < trials->condition_count; i++)
        hebb_condition_free(&trials->conditions[i]);
    free(trials->conditions);
    hebb_sweep_free(&trials->sweep);
}

static int64_t work(void *context, int64_t first, int64_t end, double *rows) {
    Trials *trials = context;
    const HebbTeam *team = &trials->conditions[first / trials->each].setup.domain.team;
    const HebbPlan *plan = &trials->conditions[first / trials->each].setup.plan;
    /* One large trial is long enough to wait for. And the next point may be far slower than this one. */
    if (team->ranks * team->most_threads > 1 && plan->network.total_cells > 1000000)
        end = first + 1;
    if (trials->each >= 2 * (int64_t)trials->runner.team.ranks * trials->runner.team.most_threads)
        end = hebb_min(end, (first / trials->each + 1) * trials->each);
    hebb_runner_run(&trials->runner, trials->conditions, first, end, trials->width,
                    rows + first * trials->width);
    return trials->runner.crowded ? -1 : end;
}

HebbNode *hebb_summarise_condition(const HebbCondition *condition, HebbRows rows, HebbNode *cases) {
    HebbNode *entry = hebb_add_group(cases, NULL);
    hebb_add_string(entry, "name", condition->name ? condition->name : condition->study->name);
    hebb_add_int(entry, "trials", rows.count);
    condition->study->summarise(condition, rows, entry);
    return entry;
}

static void put_labels(const Trials *trials, const HebbH5 *file, int64_t done) {
    static const char *const paths[] = {"/trials/point", "/trials/case", "/trials/trial", "/trials/seed"};
    int64_t *values = hebb_allocate(done, sizeof *values);
    for (size_t label = 0; label < HEBB_COUNT(paths); label++) {
        for (int64_t row = 0; row < done; row++) {
            const int64_t condition = row / trials->each, index = row % trials->each;
            values[row] = label == 0   ? condition / trials->cases
                          : label == 1 ? condition % trials->cases
                          : label == 2 ? index
                                       : (int64_t)hebb_trial_of(&trials->conditions[condition], index).seed;
        }
        hebb_results_put_ints(file, paths[label], values, done);
    }
    free(values);
}

static void put_derived(const Trials *trials, const HebbH5 *file, const double *rows, int64_t done) {
    const HebbStudy *study = trials->conditions[0].study;
    double *values = hebb_allocate(done, sizeof *values);
    for (int64_t row = 0; row < done; row++)
        values[row] = study->derive(&trials->conditions[row / trials->each], rows + row * trials->width);
    hebb_results_put_column(file, "/trials", study->derived_column, values, done, 1);
    free(values);
}

static void add_diagnosis(HebbNode *report, const HebbNode *entry, const char *diagnosis) {
    if (!diagnosis)
        return;
    HebbNode *list = hebb_find(report, "diagnoses"),
             *item = hebb_add_group(list ? list : hebb_add_list(report, "diagnoses"), NULL);
    hebb_add_string(item, "name", hebb_get_string(entry, "name"));
    hebb_add_string(item, "diagnosis", diagnosis);
    if (hebb_find(entry, "point"))
        hebb_node_add(item, "point", hebb_node_copy(hebb_get(entry, "point")));
}

static HebbStatus publish(void *context, const HebbH5 *file, const double *rows, int64_t done,
                          HebbNode *report) {
    const Trials *trials = context;
    const HebbStudy *study = trials->conditions[0].study;
    double spikes = 0;
    put_labels(trials, file, done);
    if (study->derive)
        put_derived(trials, file, rows, done);
    for (int64_t column = 0; study->columns[column]; column++) {
        hebb_results_put_column(file, "/trials", study->columns[column], rows + column, done, trials->width);
        if (strcmp(study->columns[column], "spikes") == 0)
            spikes = hebb_column_sum((HebbRows){rows, done, trials->width}, (int)column);
    }
    hebb_add_string(report, "study", study->name);
    hebb_add_int(report, "trials", done);
    hebb_add_int(report, "planned_trials", trials->condition_count * trials->each);
    hebb_add_real(report, "spikes", spikes);
    HebbNode *cases = hebb_add_list(report, "cases");
    for (int64_t i = 0; i < trials->condition_count; i++) {
        const int64_t first = i * trials->each;
        const HebbRows own = {rows + first * trials->width, hebb_max(0, hebb_min(trials->each, done - first)),
                              trials->width};
        HebbNode *entry = hebb_summarise_condition(&trials->conditions[i], own, cases);
        if (trials->sweep.axis_count > 0)
            hebb_node_add(entry, "point", hebb_sweep_point(&trials->sweep, i / trials->cases));
        for (int64_t j = 0; trials->condition_count == 1 && j < entry->count; j++)
            hebb_node_add(report, entry->children[j]->name, hebb_node_copy(entry->children[j]));
        if (study->diagnose)
            add_diagnosis(report, entry, study->diagnose(&trials->conditions[i], own));
    }
    return HEBB_OK;
}

HebbStatus hebb_trials(const HebbJob *job, HebbFolder *folder, HebbStartMode mode) {
    Trials trials;
    HebbStatus status = open_trials(&trials, job, &folder->team);
    const HebbCampaign campaign = {
        HEBB_TRIALS, "trial", trials.condition_count * trials.each, trials.width, &trials, work, publish};
    if (status == HEBB_OK)
        status = hebb_campaign_run(&campaign, job, folder, mode);
    close_trials(&trials);
    return status;
}

HebbStatus hebb_trials_check(const HebbJob *job, HebbStudySize *size) {
    Trials trials;
    const HebbStatus status = open_trials(&trials, job, NULL);
    *size = (HebbStudySize){(double)(trials.condition_count * trials.each), trials.bytes};
    close_trials(&trials);
    return status;
}

static HebbStatus derive_replay(const Trials *trials, int64_t row, HebbSettings settings, HebbJob **replay) {
    const int64_t rows = trials->condition_count * trials->each;
    if (row >= rows)
        return hebb_fail(HEBB_BAD_INPUT,
                         "--trial %" PRId64 ": there is no such trial; use a row from 0 to %" PRId64, row,
                         rows - 1);
    const HebbCondition *condition = &trials->conditions[row / trials->each];
    if (!condition->study->replay)
        return hebb_fail(HEBB_BAD_INPUT,
                         "a trial of the study \"%s\" is not one run, so it cannot be replayed",
                         condition->study->name);
    const HebbTrial trial = hebb_trial_of(condition, row % trials->each);
    HebbNode *root = hebb_job_edit_without(condition->job, NULL);
    hebb_add_int(root, "seed", (int64_t)trial.seed);
    hebb_add_int(hebb_find(root, "network"), "seed", (int64_t)trial.wiring_seed);
    condition->study->replay(&trial, root);
    hebb_node_remove(root, "trials");
    hebb_node_remove(root, "evolve");
    HebbStatus status = HEBB_OK;
    for (int i = 0; i < settings.count && status == HEBB_OK; i++)
        status = hebb_apply_setting(root, settings.items[i]);
    if (status == HEBB_OK)
        return hebb_job_derive(root, replay);
    hebb_node_free(root);
    return status;
}

HebbStatus hebb_trials_replay(const HebbJob *job, const HebbTeam *team, int64_t row, HebbSettings settings,
                              HebbJob **replay) {
    Trials trials;
    HebbStatus status = open_trials(&trials, job, team);
    *replay = NULL;
    if (status == HEBB_OK && trials.conditions)
        status = derive_replay(&trials, row, settings, replay);
    close_trials(&trials);
    return status;
}
