/* Lets cell models choose across their whole populations: see `choose` in cell_model.h. */
#pragma once

#include "engine/state.h"

/* Call when the step's input has been pushed, and its stimuli prepared. Collective. */
void hebb_engine_choose(HebbEngine *engine);
