/* The totals of weight that some learning rules limit. A cell has one for each set and sign. A receiver's lie
 * in its own table; a sender's are spread over the ranks, and are summed for just the cells that fired. All
 * are found afresh on each step, so a checkpoint holds none. */
#pragma once

#include "synapses/state.h"

void hebb_sender_totals_free(HebbSenderTotals *senders);

/* Makes room for the spikes last received. The totals of the cells that fired are then 0. */
void hebb_sender_totals_begin(HebbSynapses *synapses);

/* Where a thread adds up the weights from a tile that fired. */
HebbTotal *hebb_sender_totals(const HebbSynapses *synapses, int thread, const HebbFiring *firing, int set);

/* Sums them over the threads and ranks, and has the rules weigh them. Collective. */
void hebb_sender_totals_finish(HebbSynapses *synapses);
const HebbGain *hebb_sender_gains(const HebbSynapses *synapses, const HebbFiring *firing, int set);
