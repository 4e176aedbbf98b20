/* Collects what a job records, and appends it to the results in batches. Rows come out in one order whatever
 * the partition, and memory does not grow with the length of the run. */
#pragma once

#include "io/recording.h"
#include "io/results.h"

typedef struct {
    HebbEngine *engine;
    const HebbRecordSettings *record;
    const HebbResults *results;
    HebbRecording *recordings;
    int count;
    bool has_large_frames;
    int64_t latest_frame; /* the steps that had been done when it was taken */
} HebbRecorder;

/* In new results, also makes the datasets. Collective. */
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

/* Whether so much was just taken that the ranks should meet on the next step, to vote on a flush. It is the
 * same on all. */
bool hebb_recorder_needs_meeting(const HebbRecorder *recorder);

/* Appends all that was taken. Fails, with nothing written, if the disk lacks the room. Collective. */
HebbStatus hebb_recorder_flush(HebbRecorder *recorder);
