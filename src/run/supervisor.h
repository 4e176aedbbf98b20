/* Decides when a long job should write a checkpoint or stop, and shows how far it has got. Each rank gives
 * its own opinion as votes; the caller sums them over the ranks, so that all act on the same step. */
#pragma once

#include "io/folder.h"

typedef enum {
    HEBB_STOP_NONE,
    HEBB_STOP_TIME,
    HEBB_STOP_USR1,
    HEBB_STOP_TERM,
    HEBB_STOP_INT,
    HEBB_STOP_FILE,
    HEBB_STOP_MEMORY
} HebbStopReason;

typedef struct {
    const HebbFolder *folder;
    const char *unit; /* "step" or "trial" */
    int64_t first, total, every;
    double interval, deadline; /* seconds between checkpoints, and when this launch must have ended */
    double checkpoint_seconds, longest_round;
    double started, last_round, last_checkpoint, next_look, next_display;
    HebbStopReason reason;
    bool on_terminal, bar_shown;
} HebbSupervisor;

/* Makes USR1, TERM and INT ask for a clean stop.
 * Call it first of all, so that an early signal does not kill. */
void hebb_supervisor_signals(void);

/* The seconds between checkpoints that a job asks for. */
double hebb_checkpoint_interval(const HebbJob *job);

/* `checkpoint_bytes` is for guessing how long the first checkpoint will take. */
HebbSupervisor hebb_supervisor_start(const HebbFolder *folder, const HebbJob *job, const char *unit,
                                     int64_t first, int64_t total, double checkpoint_bytes);

/* Call before each round of work. Gives this rank's votes, each 0 or 1. */
void hebb_supervisor_vote(HebbSupervisor *supervisor, int64_t done, int64_t *stop, int64_t *checkpoint);

/* Whether the job's own interval falls in the work from `before` to `done`. The same on all ranks. */
bool hebb_supervisor_is_due(const HebbSupervisor *supervisor, int64_t before, int64_t done);

/* Call after a checkpoint that began at `since`. */
void hebb_supervisor_checkpointed(HebbSupervisor *supervisor, double since);

/* Clears the bar. After an early stop, also records the reason and returns HEBB_STOPPED. Collective. */
HebbStatus hebb_supervisor_finish(HebbSupervisor *supervisor, int64_t done, HebbStatus status);
