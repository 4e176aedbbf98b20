/* Applies the learning rules. Generated wiring is stored, a block at a time, only when one of its weights is
 * to change. */
#pragma once

#include "synapses/plan.h"

/* Whether the spikes of a step are learned from. If so, call hebb_learning_sum_senders, which is collective,
 * with the tiles that are awake; then hebb_learn for each of them, on any threads; and then
 * hebb_learning_end. */
bool hebb_learning_begin(HebbSynapses *synapses, int64_t step);
void hebb_learning_sum_senders(HebbSynapses *synapses, const int32_t *local_tiles, int64_t count);
void hebb_learn(const HebbSynapses *synapses, int thread, int64_t local_tile, int64_t tile);
void hebb_learning_end(HebbSynapses *synapses);

/* While paused, nothing is learned, whatever the job says. For a study that tests what it has trained. */
void hebb_learning_pause(HebbSynapses *synapses, bool is_paused);

/* Sets the limit of HebbStorage, which stays infinite if all that can learn fits. Collective. */
void hebb_learning_limit(HebbSynapses *synapses, double bytes);

/* Finds whether learning in these tiles, from the spikes last received, would make the storage crowded.
 * Collective. */
void hebb_learning_check(HebbSynapses *synapses, const int32_t *local_tiles, int64_t count);

/* What would be stored if every generated weight that can learn did: in all, and by the tile that receives
 * most. */
double hebb_learning_most_bytes(const HebbSynapsePlan *plan);
double hebb_learning_most_tile_bytes(const HebbSynapsePlan *plan);

/* A checkpoint is written and read in whole tiles, so it needs room for copies of the largest. */
static inline double hebb_tile_copies(int ranks) {
    return ranks > 1 ? 3 : 1;
}
