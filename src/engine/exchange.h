/* Gets each spike to the ranks that need it. */
#pragma once

#include "parallel/neighbours.h"
#include "synapses/plan.h"

/* Together these send this rank's spikes to every rank that owns one of their targets, and index what
 * arrives. The first returns whether some must go by MPI_Alltoallv, and the second is told whether that is so
 * on any rank: see parallel/neighbours.h. Collective. */
bool hebb_exchange_begin(HebbNeighbours *neighbours, HebbSynapses *synapses, HebbSpikes *spikes);
void hebb_exchange_finish(HebbNeighbours *neighbours, HebbSpikes *spikes, bool any_far_spikes);
