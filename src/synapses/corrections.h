/* Learning over windows, for a rule that is `coincident`. The wiring stays generated. Beside it are rows, by
 * sender, of just those synapses that the rule has changed, and a spike adds what each has gained. */
#pragma once

#include "synapses/state.h"

/* Whether a bundle's learning is done here. */
static inline bool hebb_bundle_corrects(const HebbBundle *bundle) {
    return bundle->form == HEBB_IN_WINDOWS && bundle->plan->changes;
}

/* These three take NULL, which is what a bundle has until its first correction. */
void hebb_corrections_free(HebbCorrections *corrections);
HebbCorrections *hebb_corrections_copy(const HebbCorrections *corrections);
double hebb_corrections_bytes(const HebbCorrections *corrections);

/* Adds to a share's sums what the windows leave out, for the senders that those have just listed. */
void hebb_corrections_push(const HebbBundle *bundle, int share, const HebbDelivery *delivery);

/* Learns from this rank's spikes of a step, before they displace any from the history. */
void hebb_corrections_learn(HebbSynapses *synapses, const HebbSpikes *fired);

/* Finds out if another step like the last would take any rank past its limit of storage. Collective. */
void hebb_corrections_check(HebbSynapses *synapses);

/* Gives a generated synapse that ends on this rank the weight that it has now. */
void hebb_corrections_apply(const HebbBundle *bundle, const HebbDomain *domain, HebbSynapse *synapse);

/* Sets the weight of a generated synapse that ends on this rank.
 * Returns false if there is no such synapse. */
bool hebb_corrections_set(HebbSynapses *synapses, const HebbSynapse *synapse);

typedef struct {
    int64_t local_target, source;
    HebbStoredWeight weight;
} HebbChangedSynapse;

/* Those that end on some local cells, by target and then by source. They last until the next change. Many
 * threads may call it at once. */
const HebbChangedSynapse *hebb_corrections_into(HebbCorrections *corrections, HebbRange local_cells,
                                                int64_t *count);
