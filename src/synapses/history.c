#include "synapses/history.h"

#include <string.h>

void hebb_history_lengthen(HebbHistory *history, int64_t length, int words, size_t record_bytes) {
    if (length <= history->length)
        return;
    HebbSpikes *steps = hebb_allocate(length, sizeof *steps);
    for (int64_t i = 0; i < length; i++)
        steps[i] = (HebbSpikes){.words = words, .record_bytes = record_bytes};
    for (HebbSpikes *old = history->steps; old < HEBB_END(history->steps, history->length); old++) {
        HebbSpikes *place = &steps[old->step % length];
        const bool stays = old->count > 0 && old->step >= place->step;
        hebb_spikes_free(stays ? place : old);
        if (stays)
            *place = *old;
    }
    free(history->steps);
    *history = (HebbHistory){steps, length};
}

void hebb_history_free(HebbHistory *history) {
    for (int64_t i = 0; i < history->length; i++)
        hebb_spikes_free(&history->steps[i]);
    free(history->steps);
}

void hebb_history_clear(HebbHistory *history) {
    for (int64_t i = 0; i < history->length; i++)
        history->steps[i].own = history->steps[i].count = 0;
}

bool hebb_history_is_silent(const HebbHistory *history) {
    for (int64_t i = 0; i < history->length; i++)
        if (history->steps[i].count > 0)
            return false;
    return true;
}

HebbSpikes *hebb_history_open(HebbHistory *history, int64_t step) {
    HebbSpikes *spikes = &history->steps[step % history->length];
    if (spikes->step != step)
        spikes->own = spikes->count = 0;
    spikes->step = step;
    return spikes;
}

void hebb_history_add(HebbHistory *history, const HebbSpikes *spikes, int64_t first) {
    if (history->length == 0)
        return;
    HebbSpikes *kept = hebb_history_open(history, spikes->step);
    hebb_spikes_reserve(kept, spikes->count);
    memcpy(hebb_spikes_at(kept, first), hebb_spikes_at(spikes, first),
           (size_t)(spikes->count - first) * spikes->record_bytes);
    kept->own = spikes->own;
    kept->count = spikes->count;
}
