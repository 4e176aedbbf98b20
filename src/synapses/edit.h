/* Changes to synapses from outside: new weights, and lesions. The engine must be settled. */
#pragma once

#include "synapses/plan.h"

/* May give a synapse another weight of its own sign. Returns false to remove it, which only a set that is not
 * in blocks allows. */
typedef struct {
    bool (*edit)(void *context, HebbSynapse *synapse);
    void *context;
} HebbEditor;

bool hebb_synapses_are_in_blocks(const HebbSynapses *synapses, int set);

/* Passes this rank's synapses of a set that is not in blocks through an editor, and stores them from then on.
 * All ranks must do so. */
void hebb_synapses_edit_set(HebbSynapses *synapses, int set, HebbEditor editor);

/* The same for the blocks into one tile, on its rank alone.
 * A generated block is stored only if it changes. */
void hebb_synapses_edit_blocks(HebbSynapses *synapses, int64_t local_tile, HebbEditor editor);

/* After those two, call hebb_synapses_connect. */

/* Fails if a set that came in blocks from another engine has a rule that cannot change blocks. */
HebbStatus hebb_synapses_check_rules(const HebbSynapses *synapses);

int64_t hebb_synapses_longest_delay(const HebbSynapses *synapses); /* 0 if all are in blocks */

/* Exchanges the weights and traces of one projection in two engines that share out its receivers alike, if
 * both keep its weights. */
void hebb_synapses_trade(HebbSynapses *synapses, int set, HebbSynapses *others, int other_set);
