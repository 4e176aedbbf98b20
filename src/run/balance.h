/* Moves the cuts of a block partition, so that the ranks take equally long. A rank's measured time is laid on
 * its awake tiles, which covers both a slow rank and one that holds the activity. No result depends on it. */
#pragma once

#include "engine/engine.h"

/* Starts zeroed. */
typedef struct {
    double update_seconds; /* the engine's, and its step, at the last look */
    int64_t step;
    double moving_seconds; /* what a move is expected to take */
} HebbBalance;

/* Gives new `starts` for the partition, to free; or NULL if a move would not pay before the job ends.
 * Collective. */
int64_t *hebb_balance_look(HebbBalance *balance, const HebbEngine *engine);
