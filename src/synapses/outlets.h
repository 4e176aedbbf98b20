/* Chooses where each bundle's hits go: to a tally, or to the sums. See pushed_input.h. */
#pragma once

#include "synapses/plan.h"

/* Call once the bundles are connected, and again whenever one has changed its form. */
void hebb_outlets_open(HebbSynapses *synapses);
void hebb_outlets_close(HebbSynapses *synapses);
