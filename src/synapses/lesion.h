/* The thesis's lesions. The "lucky" cells are those with the most excitatory less inhibitory connections from
 * other primitives; ties go to the lower id. */
#pragma once

#include "engine/engine.h"

/* Drops the staged wiring between primitives that ends on the lucky cells, or that on the others. Collective.
 */
void hebb_lesion(const HebbEngine *engine, const HebbNode *lesion, HebbSynapseList *lists);
