#include "synapses/pathway.h"

#include "registry.h"

#define DECLARE(name) extern const HebbPathway hebb_pathway_##name;
#define ROW(name) &hebb_pathway_##name,
HEBB_PATHWAYS(DECLARE)
static const HebbPathway *const pathways[] = {HEBB_PATHWAYS(ROW) NULL};

const HebbPathway *hebb_pathway_for(const HebbJob *job) {
    for (const HebbPathway *const *pathway = pathways; *pathway; pathway++)
        if ((*pathway)->applies(job))
            return *pathway;
    return NULL;
}
