/* Runs trials. Small networks are shared out trial by trial over ranks and threads, each thread keeping its
 * engine from one trial to the next. Large ones use all ranks for each trial. */
#pragma once

#include "study/study.h"

typedef struct {
    HebbTeam team;
    double rank_memory;       /* infinite for a runner that only checks */
    HebbTrialWorker *workers; /* one for each thread */
    bool crowded;             /* the learning of some trial has outgrown memory, so its row is void */
} HebbRunner;

/* With a NULL team, the runner is for checking and summarising on one process. Collective. */
HebbRunner hebb_runner_create(const HebbTeam *team);
void hebb_runner_free(HebbRunner *runner);

/* Drops the engines and scratch space. Call it before freeing any condition that has run. */
void hebb_runner_forget(HebbRunner *runner);

/* The number of cases in a job: at least 1. */
int64_t hebb_case_count(const HebbJob *job);

/* The job with a group of values in place, as hebb_job_with_values takes them, and with just one of its cases
 * and that case's settings. The condition must not move. Call hebb_condition_free even after a failure.
 * Collective. */
HebbStatus hebb_condition_create(HebbCondition *condition, const HebbJob *job, const HebbNode *values,
                                 int64_t case_index, const HebbRunner *runner);
HebbStatus hebb_condition_require_study(const HebbCondition *condition, const HebbStudy *study,
                                        int64_t width);
void hebb_condition_free(HebbCondition *condition);

/* Builds the condition's engine once, if it rests on files, so that their errors come before any trial.
 * Collective. */
HebbStatus hebb_condition_try_files(const HebbCondition *condition);

/* Trial `index` of a condition, with its seeds and nothing to run on. */
HebbTrial hebb_trial_of(const HebbCondition *condition, int64_t index);

/* Runs trials first..end-1, counted through the conditions, which all have the same number. Every rank gets
 * their rows, from rows[0] on. A condition with no study is passed over. Collective. */
void hebb_runner_run(HebbRunner *runner, const HebbCondition *conditions, int64_t first, int64_t end,
                     int64_t width, double *rows);
