/* Collects what a job records, and appends it to the results in batches. Rows come out in one order whatever
 * the partition, and memory does not grow with the length of the run. */
#pragma once

#include "engine/engine.h"
#include "io/record_settings.h"
#include "io/results.h"
#include "synapses/weight_sums.h"

typedef struct {
    char *rows;
    size_t row_bytes;
    int64_t count, capacity;
} HebbRows;

typedef struct {
    HebbEngine *engine;
    const HebbDomain *domain;
    const HebbProgress *progress;
    const HebbCellPlan *cells;
    const HebbRecordSettings *record;
    const HebbResults *results;
    HebbRows totals, population_totals, activity, spikes, state, weights;
    HebbWeightSums generated;
} HebbRecorder;

/* For a run at step 0, also makes the datasets. Collective. */
HebbRecorder hebb_recorder_open(HebbEngine *engine, const HebbRecordSettings *record,
                                const HebbResults *results);
void hebb_recorder_close(HebbRecorder *recorder);

/* Takes the spikes of the step that has just fired. */
void hebb_recorder_take_spikes(HebbRecorder *recorder);

/* If state or weights are due, settles the last step and takes them. Call it before anything else settles the
 * engine. A second call does nothing. Collective. */
void hebb_recorder_take_state(HebbRecorder *recorder);

/* Whether this rank wants a flush. */
bool hebb_recorder_is_full(const HebbRecorder *recorder);

/* Appends all that was taken. Fails, with nothing written, if the disk lacks the room. Collective. */
HebbStatus hebb_recorder_flush(HebbRecorder *recorder);
