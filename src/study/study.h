/* The interface of a study: what one trial does, and how trials are summed up. The driver gives every study
 * cases, sweeps, threads, ranks, checkpoints, results and the genetic search. */
#pragma once

#include "run/start.h"

typedef struct HebbStudy HebbStudy;

/* One case, at one point of a sweep or for one candidate of a search. */
typedef struct {
    const HebbStudy *study;
    HebbJob *job;          /* with the point's values and the case's settings in place */
    const HebbNode *given; /* the case, in that job; NULL if the job lists none */
    const char *name;      /* of that case */
    HebbSetup setup;
    int64_t trials;
    double spare_bytes;  /* for its stored synapses */
    int64_t extra_width; /* `prepare` may ask for values after a row's named columns, for `summarise` alone */
    void *data;          /* the study's own; read-only once trials run */
} HebbCondition;

/* The outcomes of `count` trials, one after another. */
typedef struct {
    const double *values;
    int64_t count, width;
} HebbRows;

static inline const double *hebb_row(HebbRows rows, int64_t index) {
    return rows.values + index * rows.width;
}

typedef struct HebbTrialWorker HebbTrialWorker;

/* A trial runs either on one thread, as a team of one, or on all ranks together. Its row must be the same
 * either way, on every rank, and must depend on nothing but the condition and the fields below. */
typedef struct {
    const HebbCondition *condition;
    const HebbTeam *team;
    int64_t index;        /* among the condition's trials */
    uint64_t seed;        /* the same for this index in every case and at every point */
    uint64_t wiring_seed; /* shared by several trials under trials.networks or network.seed */

    /* NULL at first; the study may keep here what it can use again. It lasts for as long as the same thread
     * runs trials of the same condition. */
    void **scratch;
    HebbTrialWorker *worker;
} HebbTrial;

/* The trial's engine: at step 0, with its seeds and its initial weights. A study that needs none need not
 * ask. */
HebbEngine *hebb_trial_engine(const HebbTrial *trial);

struct HebbStudy {
    const char *name;
    const char *when;           /* as hebb_holds takes it; the first study for which it holds takes the job */
    const char *const *columns; /* the values in a trial's row; NULL after the last */

    /* Reads and checks the job, and sets condition->data. The driver frees it, even after a failure. */
    HebbStatus (*prepare)(HebbCondition *condition);
    void (*release)(void *data);            /* optional: frees what the data holds */
    void (*release_scratch)(void *scratch); /* optional */

    void (*run)(const HebbTrial *trial, double *row);

    /* Adds what the rows so far, which may be none, show to the condition's entry in the report. If the study
     * has only one condition, the entry's members also stand at the top of the report. */
    void (*summarise)(const HebbCondition *condition, HebbRows rows, HebbNode *entry);

    /* Optional: a column of the results that follows from the others. It is in no checkpoint or digest. */
    const char *derived_column;
    double (*derive)(const HebbCondition *condition, const double *row);

    /* Optional: a word or two for the report on what is wrong with the network, or NULL if nothing is. */
    const char *(*diagnose)(const HebbCondition *condition, HebbRows rows);

    /* Optional: a candidate's fitness, higher for better, from the rows of its cases one after another. */
    double (*fitness)(const HebbCondition *cases, HebbRows rows);

    /* Optional: edits a job that has the trial's seeds so that `hebbsim run` repeats the trial. Without it, a
     * study's trials cannot be replayed. The trial has no engine. */
    void (*replay)(const HebbTrial *trial, HebbNode *root);
};

int64_t hebb_condition_width(const HebbCondition *condition);

/* For `replay`. The first is one for a trial that is just the job's own run with other seeds. The second puts
 * one stimulus of some primitives in place of the job's. */
void hebb_replay_as_run(const HebbTrial *trial, HebbNode *root);
void hebb_replay_stimulus(HebbNode *root, const HebbRanges *primitives, const HebbStimulus *stimulus);

/* The usual values of a column "outcome": as wanted, short of that, or with something unwanted. */
enum { HEBB_SUCCESS, HEBB_MISSING, HEBB_EXTRANEOUS };

/* For `summarise`: how often a column has a value, which may be NaN; its sum; and the counts of those three
 * outcomes, with the share of successes. */
int64_t hebb_count_value(HebbRows rows, int column, double value);
double hebb_column_sum(HebbRows rows, int column);
void hebb_add_outcomes(HebbNode *entry, HebbRows rows, int column);

/* For `summarise`. Each adds `name`, and its 95% confidence interval as `name`_interval. */
void hebb_add_share(HebbNode *entry, const char *name, int64_t hits, int64_t count); /* Wilson's interval */
void hebb_add_mean(HebbNode *entry, const char *name, HebbRows rows, int column);    /* leaves out NaNs */
