#include "study/runner.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#include "base/machine.h"
#include "config/parse.h"
#include "synapses/builder.h"
#include "synapses/learning.h"
#include "io/import.h"
#include "registry.h"
#include "run/sizing.h"
#include "study/sweep.h"

#define SMALL_NETWORK_BYTES 5e8

#define DECLARE(name) extern const HebbStudy hebb_study_##name;
#define ROW(name) &hebb_study_##name,
HEBB_STUDIES(DECLARE)
static const HebbStudy *const studies[] = {HEBB_STUDIES(ROW)};

struct HebbTrialWorker {
    const HebbCondition *condition;
    HebbEngine *engine;
    HebbSynapseTable *pristine; /* the weights from files, before any trial has learned */
    void *scratch;
};

int64_t hebb_study_width(const HebbStudy *study) {
    int64_t width = 0;
    while (study->columns[width])
        width++;
    return width;
}

static const HebbStudy *study_for(const HebbJob *job) {
    const HebbStudy *fallback = NULL;
    for (size_t i = 0; i < HEBB_COUNT(studies); i++) {
        if (!studies[i]->applies)
            fallback = studies[i];
        else if (studies[i]->applies(job))
            return studies[i];
    }
    return fallback;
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

/* Whether each thread should have a network of its own. */
static bool is_small(const HebbCondition *condition, const HebbTeam *team, double rank_memory) {
    const char *share = hebb_get_string(condition->job->root, "partition.share");
    const HebbPlan *plan = &condition->setup.plan;
    const double bytes =
        hebb_engine_bytes(plan, plan->network.primitives, 1) + hebb_learning_most_bytes(plan) +
        fmax(condition->setup.saved.bytes, hebb_engine_wiring_bytes(plan, plan->network.primitives));
    const bool fits = bytes * team->most_threads < rank_memory / 2;
    return strcmp(share, "auto") == 0 ? fits && bytes < SMALL_NETWORK_BYTES
                                      : fits && strcmp(share, "trials") == 0;
}

/* A small condition's team is one thread. A large one's is all of them. */
static HebbStatus choose_team(HebbCondition *condition, const HebbRunner *runner) {
    HebbSetup *setup = &condition->setup;
    setup->team = runner->team;
    condition->spare_bytes = INFINITY;
    HebbStatus status = hebb_team_agree(&setup->team, hebb_plan_create(condition->job, &setup->plan));
    if (status == HEBB_OK)
        status = hebb_import_size(&setup->plan.network, &setup->team, &setup->input_spikes);
    if (status == HEBB_OK)
        status = hebb_setup_partition(setup, 1, NULL);
    if (status != HEBB_OK)
        return status;
    if (is_small(condition, &setup->team, runner->rank_memory)) {
        setup->team = hebb_team_alone(1);
        return HEBB_OK;
    }
    hebb_partition_free(&setup->partition);
    status = hebb_setup_partition(setup, setup->team.ranks, NULL);
    return status == HEBB_OK && isfinite(runner->rank_memory)
               ? hebb_check_memory(setup, NULL, &condition->spare_bytes)
               : status;
}

static HebbStatus check_networks(const HebbJob *job) {
    const bool is_fixed = hebb_find(job->root, "network.wiring.path") || hebb_find(job->root, "network.seed");
    if (!is_fixed || hebb_int_or(job->root, "trials.networks", 1) == 1)
        return HEBB_OK;
    return hebb_fail_at(
        hebb_get(job->root, "trials.networks")->place,
        "a wiring file, start_from or network.seed gives just one network; remove trials.networks");
}

HebbStatus hebb_condition_create(HebbCondition *condition, const HebbJob *job, const HebbNode *values,
                               int64_t case_index, const HebbRunner *runner) {
    *condition = (HebbCondition){0};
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
    condition->trials = hebb_get_int(condition->job->root, "trials.count");
    condition->study = study_for(condition->job);
    return hebb_team_agree(&runner->team, condition->study->prepare(condition));
}

void hebb_condition_free(HebbCondition *condition) {
    if (condition->study)
        condition->study->release(condition->data);
    hebb_setup_free(&condition->setup);
    hebb_job_free(condition->job);
    *condition = (HebbCondition){0};
}

static bool has_wiring_from_file(const HebbJob *job) {
    return hebb_find(job->root, "start_from") || hebb_find(job->root, "network.wiring.path");
}

HebbStatus hebb_condition_try_files(const HebbCondition *condition) {
    const HebbSetup *setup = &condition->setup;
    const bool has_spike_files = setup->plan.schedule.stimulus_count < setup->plan.schedule.listed_count;
    HebbEngine *engine = NULL;
    const HebbStatus status =
        has_wiring_from_file(condition->job) || has_spike_files ? hebb_start_engine(setup, &engine) : HEBB_OK;
    hebb_engine_free(engine);
    return status;
}

HebbStatus hebb_condition_require_study(const HebbCondition *condition, const HebbStudy *study) {
    if (condition->study == study)
        return HEBB_OK;
    return hebb_fail_at(condition->job->root->place,
                        "the cases and points of one study must all be of one kind; split the job");
}

HebbTrial hebb_trial_of(const HebbCondition *condition, int64_t index) {
    const HebbNode *root = condition->job->root;
    const uint64_t job_seed = (uint64_t)hebb_get_int(root, "seed");
    const int64_t networks = hebb_int_or(root, "trials.networks", 0);
    HebbTrial trial = {.condition = condition, .team = &condition->setup.team, .index = index};
    trial.seed = hebb_derive_seed(job_seed, HEBB_PURPOSE('t', 'r', 'i', 'a'), 0, index);
    const uint64_t own_seed = has_wiring_from_file(condition->job) ? job_seed
                              : networks > 0 ? hebb_derive_seed(job_seed, HEBB_PURPOSE('n', 'e', 't', 's'), 0,
                                                                index * networks / condition->trials)
                                             : trial.seed;
    trial.wiring_seed = hebb_plan_wiring_seed(&condition->setup.plan, own_seed);
    return trial;
}

static void forget(HebbTrialWorker *worker) {
    if (worker->scratch)
        worker->condition->study->release_scratch(worker->scratch);
    for (int64_t tile = 0; worker->pristine && tile < worker->engine->tiles; tile++)
        hebb_synapse_table_free(&worker->pristine[tile]);
    free(worker->pristine);
    hebb_engine_free(worker->engine);
    *worker = (HebbTrialWorker){0};
}

static void wire(HebbEngine *engine, uint64_t wiring_seed) {
    hebb_engine_wire(engine, wiring_seed);
    if (hebb_check_graded_input(engine) != HEBB_OK)
        hebb_fatal("%s", hebb_last_error());
}

static void start_engine(HebbTrialWorker *worker, const HebbTrial *trial) {
    const HebbSetup *setup = &trial->condition->setup;
    HebbStatus status;
    if (has_wiring_from_file(trial->condition->job)) {
#pragma omp critical(hebb_hdf5) /* which is not thread-safe */
        status = hebb_start_engine(setup, &worker->engine);
    } else {
        worker->engine = hebb_engine_create(&setup->plan, &setup->partition, &setup->team);
        wire(worker->engine, trial->wiring_seed);
#pragma omp critical(hebb_hdf5)
        status = hebb_import_spikes(worker->engine);
    }
    if (status != HEBB_OK)
        hebb_fatal("%s", hebb_last_error()); /* the files were good when the study began */
    if (!has_wiring_from_file(trial->condition->job) || !hebb_plan_learns(&setup->plan))
        return;
    worker->pristine = hebb_allocate(worker->engine->tiles, sizeof *worker->pristine);
    for (int64_t tile = 0; tile < worker->engine->tiles; tile++)
        worker->pristine[tile] = hebb_synapse_table_copy(&worker->engine->tables[tile]);
}

HebbEngine *hebb_trial_engine(const HebbTrial *trial) {
    HebbTrialWorker *worker = trial->worker;
    HebbEngine *engine = worker->engine;
    if (!engine) {
        start_engine(worker, trial);
        engine = worker->engine;
        hebb_engine_limit_storage(
            engine,
            trial->condition->spare_bytes -
                (worker->pristine ? (double)hebb_team_max(trial->team, (int64_t)engine->stored_bytes) : 0));
    } else if (worker->pristine) {
        for (int64_t tile = 0; tile < engine->tiles; tile++) {
            engine->stored_bytes +=
                hebb_synapse_table_bytes(&worker->pristine[tile]) - hebb_synapse_table_bytes(&engine->tables[tile]);
            hebb_synapse_table_free(&engine->tables[tile]);
            engine->tables[tile] = hebb_synapse_table_copy(&worker->pristine[tile]);
        }
    } else if (engine->wiring_seed != trial->wiring_seed || hebb_plan_learns(engine->plan)) {
        wire(engine, trial->wiring_seed);
    }
    hebb_engine_restart(engine, trial->seed);
    engine->input.follows_schedule = true;
    return engine;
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
    return condition->setup.team.ranks == 1 && condition->setup.team.threads == 1 && isinf(condition->spare_bytes);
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
        runner->crowded = runner->workers->engine && runner->workers->engine->crowded;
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
