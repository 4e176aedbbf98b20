/* Delivers spikes over the bundles, and has those learn. See bundle.h. */
#pragma once

#include "network/awake.h"
#include "synapses/history.h"
#include "synapses/plan.h"
#include "synapses/pushed_input.h"

/* The spikes that the bundles deliver from. Its length is 0 if there are none. */
HebbHistory *hebb_synapses_history(HebbSynapses *synapses);

/* The fewest steps that a spike takes to have any effect. */
int64_t hebb_synapses_least_delay(const HebbSynapses *synapses);

/* Adds the spikes that arrive on `step` to the sums of the cells that take them `on_arrival`, or to those of
 * the others, and wakes the tiles that they reach. */
void hebb_push(HebbSynapses *synapses, int64_t step, bool on_arrival, HebbAwake *awake);

/* The part of that for one thread's share (see hebb_domain_share_cells). It is all that cells which never
 * rest need. */
void hebb_push_share(HebbSynapses *synapses, int share, int thread, int64_t step, bool on_arrival);

/* Learns from this rank's spikes of a step, once they are in the history. */
void hebb_push_learn(HebbSynapses *synapses, int64_t step);

/* Forgets all spikes, those on their way too. */
void hebb_push_restart(HebbSynapses *synapses);

/* By population. */
const HebbPushedInput *hebb_pushed_inputs(const HebbSynapses *synapses);
