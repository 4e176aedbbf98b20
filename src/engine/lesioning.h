/* Makes the job's lesions in an engine. */
#pragma once

#include "engine/state.h"

/* Whether any that is due by this step removes synapses. The engine must then be settled first. */
bool hebb_lesions_cut_synapses(const HebbEngine *engine, int64_t step);

/* Makes those that start by this step, unless the engine has. Collective. */
void hebb_lesions_make(HebbEngine *engine, int64_t step);

/* Has them all made again when they are due. Cells can fire until then, but synapses stay lost. */
void hebb_lesions_forget(HebbEngine *engine);
