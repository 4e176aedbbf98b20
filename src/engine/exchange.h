/* Sends each tile's spikes to the ranks that own its targets,
 * together with the one reduction of a meeting. */
#pragma once

#include "engine/progress.h"
#include "parallel/neighbours.h"
#include "synapses/plan.h"

enum { HEBB_MOST_MEETING_VALUES = 16 };

typedef struct {
    HebbSynapses *synapses;
    HebbCounters *counters;
    HebbEngineTimes *times;
    HebbNeighbours neighbours;
    HebbSpikes sent, received; /* with the number of their step in the top bits of their tiles */
} HebbExchange;

HebbExchange hebb_exchange_open(const HebbDomain *domain, HebbSynapses *synapses, size_t record_bytes,
                                HebbCounters *counters, HebbEngineTimes *times);
void hebb_exchange_close(HebbExchange *exchange);

/* Adds the other ranks' spikes to those of each of some steps, and replaces each value by its sum over the
 * ranks. Collective. */
void hebb_exchange(HebbExchange *exchange, HebbSpikes *const *steps, int step_count, int64_t *values,
                   int value_count);
