#include "study/runner.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#include "config/model.h"
#include "config/parse.h"
#include "io/import.h"
#include "parallel/resources.h"
#include "run/sizing.h"
#include "study/sweep.h"
#include "synapses/learning.h"
#include "synapses/sizes.h"
#include "synapses/synapses.h"

#define SMALL_NETWORK_BYTES 5e8

struct HebbTrialWorker {
    const HebbCondition *condition;
    HebbEngine *engine;

    void *scratch;
};

/* A study that the job asks for by a key comes before one that follows from its cells. */
static HebbStatus prepare_study(HebbCondition *condition) {
    for (int pass = 0; pass < 2; pass++)
        HEBB_FOR_OFFERED (model, i, studies) {
            const HebbStudy *study = (*model)->studies[i];
            if ((pass == 1 || !strchr(study->when, '=')) &&
                hebb_holds(condition->job->root, NULL, study->when))
                return (condition->study = study)->prepare(condition);
        }
    return hebb_fail_at(
        hebb_get(condition->job->root, "trials")->place,
        "this job does not say what a trial of the %s model should do; see that model's page in the manual",
        condition->setup.plan.cells->model->name);
}

int64_t hebb_case_count(const HebbJob *job) {
    return hebb_max(1, hebb_length(job->root, "trials.cases"));
}

static HebbStatus apply_case(HebbNode *edited) {
    const HebbNode *given = hebb_find(edited, "trials.cases[0].set");
    HebbNode *settings = given ? hebb_node_copy(given) : NULL; /* a setting may replace the case itself */
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < hebb_item_count(settings) && status == HEBB_OK; i++) {
        const HebbNode *setting = hebb_item(settings, i);
        if (!setting->text || strncmp(setting->text, "trials.cases", 12) == 0 ||
            strncmp(setting->text, "trials.count", 12) == 0)
            status = hebb_fail_at(setting->place, "a case's set must be a list of \"path.to.key=value\" in "
                                                  "quotes, and cannot change the cases or their count");
        else if (hebb_apply_setting(edited, setting->text) != HEBB_OK)
            status = hebb_fail_at(setting->place, "%s", hebb_last_error());
    }
    hebb_node_free(settings);
    return status;
}

/* Whether each thread should have a network of its own. The setup is for one rank. */
static bool is_small(const HebbSetup *setup, const HebbRunner *runner) {
    const HebbPlan *plan = &setup->plan;
    const double bytes = hebb_engine_bytes(plan, &setup->domain, 0) +
                         hebb_learning_most_bytes(&plan->synapses) +
                         fmax(setup->saved.bytes, hebb_building_bytes(&plan->synapses, 1, 1));
    return plan->job->partition.may_share_trials &&
           bytes * runner->team.most_threads < runner->rank_memory / 2 &&
           (plan->job->partition.prefers_trials || bytes < SMALL_NETWORK_BYTES);
}

/* A small condition's team is one thread. A large one's is all of them. */
static HebbStatus choose_team(HebbCondition *condition, const HebbRunner *runner) {
    const HebbTeam *team = &runner->team, alone = hebb_team_alone(1);
    HebbSetup *setup = &condition->setup;
    condition->spare_bytes = INFINITY;
    HebbStatus status = hebb_team_agree(team, hebb_plan_read(condition->job, &setup->plan));
    if (status == HEBB_OK)
        status = hebb_import_size(&setup->plan, team, &setup->input_spikes);
    if (status == HEBB_OK)
        status = hebb_team_agree(team, hebb_setup_partition(setup, &alone, 1, NULL));
    if (status != HEBB_OK || hebb_team_total(team, !is_small(setup, runner)) == 0)
        return status;
    status = hebb_setup_partition(setup, team, team->ranks, NULL);
    return status == HEBB_OK && isfinite(runner->rank_memory)
               ? hebb_check_memory(setup, NULL, &condition->spare_bytes)
               : status;
}

static HebbStatus check_networks(const HebbJob *job) {
    const bool is_fixed = hebb_find(job->root, "network.wiring.path") || hebb_find(job->root, "network.seed");
    if (!is_fixed || job->trials.networks <= 1)
        return HEBB_OK;
    return hebb_fail_at(
        hebb_get(job->root, "trials.networks")->place,
        "a wiring file, start_from or network.seed gives just one network; remove trials.networks");
}

HebbStatus hebb_condition_create(HebbCondition *condition, const HebbJob *job, const HebbNode *values,
                                 int64_t case_index, const HebbRunner *runner) {
    *condition = (HebbCondition){0};
    if (hebb_find(job->root, "sweep"))
        return hebb_fail_at(hebb_get(job->root, "sweep")->place,
                            "a sweep at the top of the job is for \"hebbsim sweep\", which makes plain runs; "
                            "remove it, or to sweep trials make it trials.sweep");
    HebbNode *edited;
    HebbStatus status = hebb_job_with_values(job, values, case_index, &edited);
    if (status == HEBB_OK)
        status = apply_case(edited);
    if (status == HEBB_OK)
        status = hebb_job_derive(edited, &condition->job);
    else
        hebb_node_free(edited);
    if (status == HEBB_OK)
        status = check_networks(condition->job);
    if (status == HEBB_OK)
        status = choose_team(condition, runner);
    if (status != HEBB_OK)
        return status;
    condition->given = hebb_find(condition->job->root, "trials.cases[0]");
    condition->name = condition->given ? hebb_get_string(condition->given, "name") : NULL;
    condition->trials = condition->job->trials.count;
    return hebb_team_agree(&runner->team, prepare_study(condition));
}

void hebb_condition_free(HebbCondition *condition) {
    if (condition->data && condition->study->release)
        condition->study->release(condition->data);
    free(condition->data);
    hebb_setup_free(&condition->setup);
    hebb_job_free(condition->job);
    *condition = (HebbCondition){0};
}

static bool has_wiring_from_file(const HebbCondition *condition) {
    return condition->job->start_from.path || condition->setup.plan.network.file.path;
}

HebbStatus hebb_condition_try_files(const HebbCondition *condition) {
    const HebbSetup *setup = &condition->setup;

    HebbEngine *engine = NULL;
    const HebbStatus status = has_wiring_from_file(condition) || setup->plan.schedule.spike_file_count > 0
                                  ? hebb_start_engine(setup, &engine)
                                  : HEBB_OK;
    hebb_engine_free(engine);
    return status;
}

HebbStatus hebb_condition_require_study(const HebbCondition *condition, const HebbStudy *study,
                                        int64_t width) {
    if (condition->study == study && hebb_condition_width(condition) == width)
        return HEBB_OK;
    return hebb_fail_at(condition->job->root->place,
                        "the cases and points of one study must all be of one kind; split the job");
}

HebbTrial hebb_trial_of(const HebbCondition *condition, int64_t index) {
    const uint64_t job_seed = condition->job->seed;
    const int64_t networks = condition->job->trials.networks;
    HebbTrial trial = {.condition = condition, .team = &condition->setup.domain.team, .index = index};
    trial.seed = hebb_derive_seed(job_seed, HEBB_PURPOSE('t', 'r', 'i', 'a'), 0, index);
    const uint64_t own_seed = has_wiring_from_file(condition) ? job_seed
                              : networks > 0 ? hebb_derive_seed(job_seed, HEBB_PURPOSE('n', 'e', 't', 's'), 0,
                                                                index * networks / condition->trials)
                                             : trial.seed;
    trial.wiring_seed = hebb_plan_wiring_seed(&condition->setup.plan, own_seed);
    return trial;
}

static void forget(HebbTrialWorker *worker) {
    if (worker->scratch)
        worker->condition->study->release_scratch(worker->scratch);

    hebb_engine_free(worker->engine);
    *worker = (HebbTrialWorker){0};
}

static HebbStatus start_engine(const HebbTrial *trial, HebbEngine **engine) {
    const HebbSetup *setup = &trial->condition->setup;
    HebbStatus status;
    if (has_wiring_from_file(trial->condition)) {
#pragma omp critical(hebb_hdf5) /* which is not thread-safe */
        status = hebb_start_engine(setup, engine);
        if (status == HEBB_OK && hebb_learns(&setup->plan.synapses))
            hebb_synapses_keep(hebb_engine_synapses(*engine));
    } else {
        *engine = hebb_engine_create(&setup->plan, &setup->domain, trial->wiring_seed);
#pragma omp critical(hebb_hdf5)
        status = hebb_import_spikes(*engine);
        if (status == HEBB_OK)
            status = hebb_import_wiring(*engine, trial->wiring_seed);
    }
    if (status == HEBB_OK)
        hebb_engine_limit_storage(*engine, trial->condition->spare_bytes);
    return status;
}

HebbEngine *hebb_trial_engine(const HebbTrial *trial) {
    HebbEngine **engine = &trial->worker->engine;
    const bool learns = hebb_learns(&trial->condition->setup.plan.synapses);
    HebbStatus status = HEBB_OK;
    if (!*engine)
        status = start_engine(trial, engine);
    else if (learns && has_wiring_from_file(trial->condition))
        hebb_synapses_revert(hebb_engine_synapses(*engine));
    else if (learns || hebb_synapses_seed(hebb_engine_synapses(*engine)) != trial->wiring_seed)
        status = hebb_import_wiring(*engine, trial->wiring_seed);
    if (status != HEBB_OK)
        hebb_fatal("%s", hebb_last_error()); /* the files were good when the study began */
    hebb_engine_restart(*engine, trial->seed);
    return *engine;
}

HebbRunner hebb_runner_create(const HebbTeam *team) {
    HebbRunner runner = {.team = team ? *team : hebb_team_alone(1),
                         .rank_memory = team ? hebb_rank_memory(team) : INFINITY};
    runner.workers = hebb_allocate(runner.team.threads, sizeof *runner.workers);
    return runner;
}

void hebb_runner_forget(HebbRunner *runner) {
    for (int i = 0; i < runner->team.threads; i++)
        forget(&runner->workers[i]);
}

void hebb_runner_free(HebbRunner *runner) {
    hebb_runner_forget(runner);
    free(runner->workers);
}

static void run_trial(HebbTrialWorker *worker, const HebbCondition *condition, int64_t index, double *row) {
    if (worker->condition != condition)
        forget(worker);
    worker->condition = condition;
    HebbTrial trial = hebb_trial_of(condition, index);
    trial.worker = worker;
    trial.scratch = &worker->scratch;
    condition->study->run(&trial, row);
}

static bool runs_alone(const HebbCondition *condition) {
    return condition->setup.domain.team.ranks == 1 && condition->setup.domain.team.threads == 1 &&
           isinf(condition->spare_bytes);
}

void hebb_runner_run(HebbRunner *runner, const HebbCondition *conditions, int64_t first, int64_t end,
                     int64_t width, double *rows) {
    const HebbTeam *team = &runner->team;
    const int64_t each = conditions[0].trials;
    memset(rows, 0, (size_t)((end - first) * width) * sizeof *rows);
    for (int64_t i = first; i < end; i++) {
        if (!conditions[i / each].study || runs_alone(&conditions[i / each]) || runner->crowded)
            continue;
        double *row = rows + (i - first) * width;
        run_trial(runner->workers, &conditions[i / each], i % each, row);
        runner->crowded = runner->workers->engine &&
                          hebb_synapses_storage(hebb_engine_synapses(runner->workers->engine))->crowded;
        if (runner->crowded)
            hebb_explain_crowding(runner->workers->engine);
        if (team->rank != 0)
            memset(row, 0, (size_t)width * sizeof *row);
    }
#pragma omp parallel for num_threads(team->threads) schedule(dynamic)
    for (int64_t i = first + team->rank; i < end; i += team->ranks)
        if (conditions[i / each].study && runs_alone(&conditions[i / each]))
            run_trial(&runner->workers[omp_get_thread_num()], &conditions[i / each], i % each,
                      rows + (i - first) * width);
    /* Each row is 0 on all ranks but one, so a sum of the bits gathers them. */
    hebb_team_sum(team, (int64_t *)(void *)rows, (end - first) * width);
}
