/* The thesis's lesions. The "lucky" cells are those with the most excitatory less inhibitory connections from
 * other primitives; ties go to the lower id. */
#pragma once

#include "synapses/plan.h"

/* Drops the listed wiring between primitives that ends on the lucky cells, or that on the others.
 * Collective. */
void hebb_lesion(const HebbDomain *domain, HebbSynapseList *lists);
