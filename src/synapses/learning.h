/* Hebbian learning. Generated wiring is stored, a block at a time, only when one of its weights is to change.
 */
#pragma once

#include "engine/engine.h"

/* Updates the weights into one tile from engine->spikes. */
void hebb_learn(const HebbEngine *engine, HebbWorker *worker, const HebbTile *tile);

/* About how many more bytes a tile will store when it learns from engine->spikes. */
double hebb_learning_demand(const HebbEngine *engine, int64_t local_tile);

/* What the whole network would store if every generated weight that can learn did. */
double hebb_learning_most_bytes(const HebbPlan *plan);
double hebb_learning_most_tile_bytes(const HebbPlan *plan); /* the same for the tile that receives most */
