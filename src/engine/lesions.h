/* Makes the job's lesions. What each one hits is drawn from the wiring's seed and its place in the list, so
 * making it twice does no more than making it once. */
#pragma once

#include "engine/state.h"

/* Whether any that the engine has not made starts by its next step. */
static inline bool hebb_lesions_are_due(const HebbEngine *engine) {
    const HebbLesions *all = &engine->plan->lesions;
    return engine->lesions_made < all->count &&
           all->lesions[engine->lesions_made].start <= engine->progress.step;
}

/* Makes those, in a settled engine. Collective. */
void hebb_lesions_make(HebbEngine *engine);

/* Has them all made again when they are due. Cells can fire until then, but synapses stay lost. */
void hebb_lesions_forget(HebbEngine *engine);
