#include "engine/pathway.h"

static const HebbPathway *const pathways[] = {
    NULL,
};

const HebbPathway *hebb_pathway_for(const HebbJob *job) {
    for (const HebbPathway *const *pathway = pathways; *pathway; pathway++)
        if ((*pathway)->applies(job))
            return *pathway;
    return NULL;
}
