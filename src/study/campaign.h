/* The loop that trials and the genetic search share: a long list of items, each giving one row of numbers,
 * done in rounds, with checkpoints, clean stops and resuming. A checkpoint holds the rows so far, and
 * results.h5 is written anew from them, under another name, so a kill can harm neither. */
#pragma once

#include "io/results.h"
#include "run/start.h"

typedef struct {
    HebbJobKind kind;
    const char *unit;
    int64_t total, width;

    void *context;

    /* Does items from `first` on, up to `end` or fewer, and returns where it stopped, or -1 if learning
     * outgrew memory. `rows` holds the rows of all items, on every rank. Collective. */
    int64_t (*work)(void *context, int64_t first, int64_t end, double *rows);

    /* On rank 0: writes the datasets of the first `done` items, and fills in the report. */
    HebbStatus (*publish)(void *context, const HebbH5 *file, const double *rows, int64_t done,
                          HebbNode *report);
} HebbCampaign;

typedef struct {
    double trials;
    double bytes; /* on each rank, beside those of one run: the rows, and the jobs of the cases */
} HebbStudySize;

/* What rows of `width` values take, while they are checkpointed or published too. */
static inline double hebb_campaign_row_bytes(double rows, int64_t width) {
    return rows * (double)(width + 1) * sizeof(double);
}

/* Fails as bad input if a study of that size does not fit. */
HebbStatus hebb_campaign_check_memory(const HebbJob *job, double bytes, double rank_memory);

/* Collective. */
HebbStatus hebb_campaign_run(const HebbCampaign *campaign, const HebbJob *job, HebbFolder *folder,
                             HebbStartMode mode);
