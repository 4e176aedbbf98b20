/* Gets each spike to the tiles that need it. */
#pragma once

#include "engine/engine.h"

/* Sends this rank's spikes to every rank that owns one of their targets, and indexes what arrives.
 * Collective. */
void hebb_exchange_spikes(HebbEngine *engine);

/* Wakes the tiles of this rank that those spikes can disturb. */
void hebb_wake_targets(HebbEngine *engine);

/* Works out from the inboxes where stored wiring leads, after it is built or loaded. Collective. */
void hebb_exchange_index_stored(HebbEngine *engine);
