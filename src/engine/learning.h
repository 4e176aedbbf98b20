/* Hebbian learning. Generated wiring is stored, a block at a time, only when one of its weights is to change.
 */
#pragma once

#include "engine/engine.h"

/* Updates the weights into one tile from engine->spikes. */
void hebb_learn(const HebbEngine *engine, HebbWorker *worker, const HebbTile *tile);

/* About how many more bytes this rank will store when it learns from the step that has just fired. */
double hebb_learning_demand(const HebbEngine *engine);

/* What the whole network would store if every generated weight that can learn did. */
double hebb_learning_most_bytes(const HebbPlan *plan);
