/* Changes to an engine between two steps. The ranks must have met on the last one. */
#pragma once

#include "engine/engine.h"

/* It must stay where it is until it has ended, or until a restart or hebb_engine_adopt. */
void hebb_engine_add_stimulus(HebbEngine *engine, const HebbStimulus *stimulus);

/* Forgets all spikes from files. */
void hebb_engine_drop_input(HebbEngine *engine);

/* Sets a field of one cell of a settled engine, to millionths or to the bits of a float. */
void hebb_engine_set_state(HebbEngine *engine, int64_t local_tile, int cell, int field, int32_t value);

/* Call after that for a field that holds a parameter. */
void hebb_engine_refresh(HebbEngine *engine, int64_t local_tile);

/* Has a settled engine go on under `changed`, a plan of the same network, if that needs nothing built anew.
 * Returns whether it did. `plan` is the engine's own, and trades parts with the other, which is then only to
 * be freed. Both jobs must outlive the engine, or the next such call. Added stimuli are forgotten. */
bool hebb_engine_adopt(HebbEngine *engine, HebbPlan *plan, HebbPlan *changed);

/* Fills a new engine, of the same network and partition, with the state, weights and spikes in flight of a
 * settled one. After a failure the new one is of no use. Collective. */
HebbStatus hebb_engine_copy(HebbEngine *from, HebbEngine *to);

/* The part of that for one population's cells. Where its parameters differ, the new engine keeps its own. */
void hebb_engine_copy_cells(const HebbEngine *from, HebbEngine *to, int p);

/* As hebb_simulation_take_over, for a settled engine that the first of these has passed. The old one is then
 * only to be freed. Collective. */
HebbStatus hebb_engine_check_take_over(const HebbEngine *engine, const HebbEngine *old);
void hebb_engine_take_over(HebbEngine *engine, HebbEngine *old);
