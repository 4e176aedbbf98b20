/* One pass over a rank's awake tiles, and how the threads share it. */
#pragma once

#include "engine/state.h"

/* Delivers the spikes, and takes the tiles through the phases. Each is worked on by one thread, which only
 * reads what is shared. */
void hebb_pass(HebbEngine *engine, int phases);

/* For engine->shares. NULL unless there are several threads, all the cells are real, and the shares of them
 * are whole tiles and nearly even. */
HebbRange *hebb_pass_find_shares(const HebbPlan *plan, const HebbDomain *domain);
