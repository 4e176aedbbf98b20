/* The spikes of the last few steps, which are still on their way over delayed synapses. */
#pragma once

#include "synapses/spikes.h"

typedef struct {
    HebbSpikes *steps; /* a ring, in which none is indexed */
    int64_t length;    /* the longest delay; 0 if no history is kept */
} HebbHistory;

/* Makes it at least that long, keeping what it has. */
void hebb_history_lengthen(HebbHistory *history, int64_t length, int words, size_t record_bytes);
void hebb_history_free(HebbHistory *history);
void hebb_history_clear(HebbHistory *history);
bool hebb_history_is_silent(const HebbHistory *history);

/* The place for a step's spikes, emptied if it held those of another step. */
HebbSpikes *hebb_history_open(HebbHistory *history, int64_t step);

/* Copies in a step's records from number `first` on. */
void hebb_history_add(HebbHistory *history, const HebbSpikes *spikes, int64_t first);

/* NULL if nothing is known to have fired then. */
static inline const HebbSpikes *hebb_history_at(const HebbHistory *history, int64_t step) {
    const HebbSpikes *spikes =
        step >= 0 && history->length > 0 ? &history->steps[step % history->length] : NULL;
    return spikes && spikes->step == step && spikes->count > 0 ? spikes : NULL;
}
