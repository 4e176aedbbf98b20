/* Gets each spike to the tiles that need it. */
#pragma once

#include "engine/engine.h"

/* Together these send this rank's spikes to every rank that owns one of their targets, and index what
 * arrives. The first returns whether some must go by MPI_Alltoallv, and the second is told whether that is so
 * on any rank: see parallel/neighbours.h. Collective. */
bool hebb_exchange_begin(HebbEngine *engine);
void hebb_exchange_finish(HebbEngine *engine, bool any_far_spikes);

/* Wakes the tiles of this rank that those spikes can disturb. */
void hebb_wake_targets(HebbEngine *engine);

/* Works out from the tables where stored wiring leads, after it is built or loaded. Collective. */
void hebb_exchange_index_stored(HebbEngine *engine);
