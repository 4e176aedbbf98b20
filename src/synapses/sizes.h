/* What synapses are expected to take, before any is built. */
#pragma once

#include "synapses/plan.h"

/* In memory, on a rank that has `threads` and owns a share of the network's cells: while they are built,
 * which is the most. */
double hebb_building_bytes(const HebbSynapsePlan *plan, double share, int threads);

/* The part of that in rows and windows, with or without those that a checkpoint holds. */
double hebb_bundle_bytes(const HebbSynapsePlan *plan, double share, int threads, bool with_kept);

/* In a checkpoint, but for the generated weights that learn. */
double hebb_saved_synapse_bytes(const HebbSynapsePlan *plan);

/* The synapses that are stored from the start. */
double hebb_stored_synapses(const HebbSynapsePlan *plan);
