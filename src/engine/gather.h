/* Sums a tile's input. The receiver does the work, so threads need no atomics. */
#pragma once

#include "engine/engine.h"

/* Leaves the summed weights of engine->spikes in worker->tally.input. */
void hebb_gather(const HebbEngine *engine, HebbWorker *worker, const HebbTile *tile);
